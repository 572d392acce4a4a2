"""Lateness, timed links and travel times in spreadsheets."""

import pytest

from tests.daemon.files.samples import column, faults, read, run, shift, workbook
from tests.reference_tables import DOCS

TASKS = "Task,Duration,Location\nwing,30,Quay\nfin,30,Hangar\n"
MATRIX = "\nTravel\n,Quay,Hangar,Store\nQuay,0,5,7\nHangar,6,0,2\nStore,7,3,0\n"
LIST = "\nTravel\nFrom,To,Minutes\nQuay,Hangar,5\nHangar,Quay,6\nQuay,Store,7\nHangar,Store,2\nStore,Hangar,3\n"
PLACED = "Travel speed,6 km/h\n" + TASKS + "\nLocations\nLocation,X,Y\nQuay,0,0\nHangar,-300,400\n"
MINUTES = [[0, 5, 7], [6, 0, 2], [7, 3, 0]]


def linked(cell, heading="Links"):
    return f'Id,Name,Duration,{heading}\n2,wing,30,\nT1,Press,30,\n3,fin,30,"{cell}"\n'


@pytest.mark.parametrize(
    ("cell", "link"),
    [
        ("wing SS+10", ("2", "start_start", 10, None, False)),
        ("2FS+30 mins", ("2", "finish_start", 30, None, False)),
        ("2ff-1,5 hrs", ("2", "finish_finish", -90, None, False)),
        ("2SF+2 ehrs", ("2", "start_finish", 120, None, False)),
        ("wing + 0:45", ("2", "finish_start", 45, None, False)),
        ("Press SS", ("T1", "start_start", 0, None, False)),
        ("wing SS+10, max 40, other team", ("2", "start_start", 10, 40, True)),
        ("Wing (SS \N{MINUS SIGN}20 max -5)", ("2", "start_start", -20, -5, False)),
        ("wing max 1 h", ("2", "finish_start", 0, 60, False)),
        ("wing FS+0.5 max 9.5", ("2", "finish_start", 1, 9, False)),
        ("T1 different team", ("T1", "finish_start", 0, None, True)),
    ],
)
@pytest.mark.parametrize("heading", ["Links", "Predecessors"])
def test_a_link_is_read_as_planners_write_it(cell, link, heading):
    (found,) = shift(linked(cell, heading))["links"]
    assert tuple(found[key] for key in ("first", "kind", "min", "max", "other_team")) == link


def test_plain_and_timed_links_share_a_cell():
    links = shift(linked("Press;2FS+5", "Needs"))["links"]
    assert [(link["first"], link["needs"], link.get("min")) for link in links] == [
        ("T1", True, None),
        ("2", True, None),
        ("2", False, 5),
    ]


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        ("wng SS+10", "there is no task 'wng'; did you mean 'wing'?"),
        ("T1-5", "there is no task 'T1-5'"),
        ("Compress", "there is no task 'Compress'"),
        ("wing SS+soon", "'+soon' is no length of time"),
        ("wing SS+5 max", "is no length of time"),
        ("2FS+1 day", "counts in working days"),
        ("2SS+50%", "or per cent"),
        ("wing SS+30 max 10", "its maximum is below its minimum of 30"),
        ("wing FS, wing SS max 10", "would start 20 minutes after itself"),
        ("fin SS+5", "cannot be linked to itself"),
    ],
)
@pytest.mark.parametrize("heading", ["Links", "After"])
def test_a_bad_link_is_refused_with_its_cell(cell, cause, heading):
    (fault,) = faults(linked(cell, heading))
    assert fault.startswith(f"D4 ({heading.lower()}): ")
    assert cause in fault


def test_a_task_may_be_late_by_its_own_time_or_the_shifts():
    sheet = "Late by (h):,0.5\nTask,Duration,Late by\na,30,\nb,30,0\nc,30,1:15\nd,30,7.9\n"
    assert column(sheet, "late_by") == [30, 0, 75, 7]
    assert faults(sheet.replace("7.9", "-5")) == ["C6 (late by): a time cannot be negative, and '-5' is"]


@pytest.mark.parametrize(
    "table",
    [
        MATRIX,
        LIST,
        MATRIX.replace("Store\n", "Store,Remark\n").replace("5,7", "5,7,checked"),
        "\nTravel times\nfrom\\to,quay,Hangar,Store\nStore,7,2.5,-\nQuay,x,5 min,0:07\nHangar,6,,2\n",
        "\nTravel (h)\n,Quay,Hangar,Store\nQuay,0,0.0833,0.11\nHangar,0.1,0,0.03\nStore,0.11,0.05,0\n",
    ],
)
def test_travel_times_come_as_a_matrix_or_a_list(table):
    assert shift(TASKS + table)["travel"]["minutes"] == MINUTES


def test_a_workbooks_matrix_may_have_titles_and_numbers_for_names():
    matrix = [
        ["Times at the north site"],
        ["Measured by", "Ana"],
        [],
        [None, None, 1, 2],
        [None, 1, 0, 4],
        [None, 2, 5, 0],
    ]
    tasks, teams = [["Task", "Duration", "Location"], ["a", 30, 2]], [["Team", "Depot"], ["Red", 1]]
    found = shift(workbook(Tasks=tasks, Teams=teams, Travel=matrix))
    assert (found["travel"]["minutes"], found["teams"][0]["base"]) == ([[0, 4], [5, 0]], "1")


def test_a_task_may_be_called_travel():
    assert column("Task,Duration\nTravel,30\nUnload,45\n", "name") == ["Travel", "Unload"]


def test_half_a_matrix_is_mirrored_with_a_note():
    sheet = TASKS + "\nTravel\n,Quay,Hangar,Store\nQuay,,5,7\nHangar,,,2\nStore\n"
    assert shift(sheet)["travel"]["minutes"] == [[0, 5, 7], [5, 0, 2], [7, 2, 0]]
    assert any("one way only" in note for note in read(sheet).notes)


@pytest.mark.parametrize(
    ("sheet", "minutes"),
    [
        (PLACED, 5),
        (PLACED.replace("6 km/h", "1 m/s"), 9),
        (PLACED.replace("X,Y", "X (km),Y (km)").replace("-300,400", "3,4"), 50),
        (PLACED.replace("X,Y", "Lat,Lon").replace("-300,400", '"0,01\N{DEGREE SIGN} S",0'), 12),
    ],
)
def test_coordinates_and_a_speed_give_the_times(sheet, minutes):
    assert shift(sheet)["travel"]["minutes"] == [[0, minutes], [minutes, 0]]


@pytest.mark.parametrize(
    ("sheet", "old", "new", "fault"),
    [
        (MATRIX, "Store,7,3,0\n", "", "D6: the matrix must be square, and has no row for 'Store'"),
        (MATRIX, "6,0,2", "6,0", "D8: the time from 'Hangar' to 'Store' is missing"),
        (MATRIX, "6,0,2", "6,0,2,9", "E8: the row is longer than the matrix"),
        (MATRIX, "6,0,2", "-6,0,2", "B8: a time cannot be negative, and '-6' is"),
        (MATRIX, "6,0,2", "6,1,2", "C8: the way from a location to itself takes no time"),
        (MATRIX, "6,0,2", "#N/A,0,2", "B8: the cell shows the error #N/A"),
        (MATRIX, "Store,7", "Quay,7", "A9: 'Quay' is in A7 already"),
        (MATRIX, ",Quay,H", "km,Quay,H", "A6: the table holds distances"),
        (MATRIX, "fin,30,Hangar", "fin,30,Hanger", "C3 (locations): there is no location 'Hanger'; did you mean"),
        (MATRIX + LIST, "", "", "A6: this is a second table of travel times"),
        (LIST, "Quay,Store,7\n", "", "row 7: the table has no travel time between 'Quay' and 'Store'"),
        (LIST, "Store,Hangar,3", "Hangar,Store,3", "C11 (minutes): row 10 gives 2 minutes for the same way"),
        (LIST + "\nLocations\nLocation\nQuay\nHangar\nStore\n", "Quay,Store", "Quay,Shop", "B9 (to): there is no loc"),
        (
            LIST + "\nLocations\nLocation\nQuay\nHangar\nStore\nPit\n",
            "30,Quay",
            "30,Pit",
            "C2 (locations): the location 'Pit' has no travel",
        ),
        (PLACED, "-300,400", ",", "C4 (locations): the location 'Hangar' has no coordinates"),
        (PLACED, "-300,400", "-300,", "C9 (y): the location has x but no y"),
        (PLACED, "X,Y", "Lon,Lat", "9 (l"),
        (PLACED, "6 km/h", "fast", "B1 (travel speed): 'fast' is no speed"),
        (PLACED, "6 km/h", "99999", "B1 (travel speed): "),
        (PLACED + MATRIX.replace(",Store", ""), "", "", "B1 (travel speed): there is a table of travel times too"),
        (PLACED, "Travel speed,6 km/h", "Own orders,x = travl", "B1 (objective orders): there is no measure 'travl'"),
    ],
)
def test_bad_travel_times_are_refused_with_their_cell(sheet, old, new, fault):
    whole = sheet if TASKS in sheet else TASKS + sheet
    found = faults(whole.replace(old, new, 1))
    assert found and all(fault in text for text in found), found


def test_validate_sums_up_travel_lateness_and_links():
    text = " ".join(run("validate", DOCS / "examples" / "rounds.csv").split())
    assert (
        "Travel: three locations, 5 to 15 minutes apart, not always the same both ways; two teams with a base." in text
    )
    assert "Lateness: five tasks may end late, by up to 20 minutes." in text
    assert "Timed links: 3, of which 2 with a maximum and 1 between different teams." in text
