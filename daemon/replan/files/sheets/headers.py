"""Tells whether a row is a table's header, of which table, and which cell heads which column."""

from collections import defaultdict
from dataclasses import dataclass

from replan.files.faults import Report, nearest, quoted
from replan.files.sheets.columns import Kind, column_of, columns_of, is_heading, squeezed
from replan.files.sheets.grid import Filled, Grid
from replan.files.sheets.names import name_key
from replan.files.sheets.values import text_of

_OWN_NAMES = {
    Kind.TEAMS: {"team", "teamid", "teamname", "crew"},
    Kind.VEHICLES: {"vehicle", "vehicleid", "vehiclename"},
    Kind.LOCATIONS: {"location", "locationid", "locationname"},
}


@dataclass(frozen=True, slots=True)
class Header:
    kind: Kind
    row: int
    headings: dict[int, str]
    columns: dict[str, int]
    """Empty for a matrix."""

    def report_on(self, grid: Grid, report: Report) -> None:
        """Says which headings are not read, so that a misspelt one does not go unnoticed."""
        for index, heading in self.headings.items():
            known, place = column_of(self.kind, heading), grid.place(self.row, index)
            if index in self.columns.values() or (known and not known[0]):
                continue
            if not known:
                hint = nearest(heading, set(columns_of(self.kind)) - self.columns.keys()) or "."
                report.note(f"The column {quoted(heading)} ({place}) is not known and is ignored{hint}")
            elif squeezed(used := self.headings[self.columns[known[0]]]) == squeezed(heading):
                report.fault(place, f"there are two columns {quoted(used)}; remove or rename one")
            else:
                report.note(f"The column {quoted(heading)} ({place}) is ignored, since there is {quoted(used)}.")


def header_of(row: int, filled: Filled, title: Kind | None, *, within: bool) -> Header | None:
    """`title` is what the sheet or the row above is called. `within` a table, most cells must be known headings."""
    known = sum(isinstance(value, str) and is_heading(value) for value in filled.values())
    if not known or (within and (known < 2 or 2 * known <= len(filled))):
        return None
    headings = {index: text_of(value) for index, value in filled.items()}
    words = set(map(squeezed, headings.values()))
    for kind in (title, Kind.TASKS, Kind.DISRUPTIONS, Kind.TEAMS, Kind.VEHICLES, Kind.LOCATIONS, Kind.TRAVEL):
        if kind is None or kind is Kind.SHIFT:
            continue
        columns = _columns(kind, headings)
        if (known > 1 or len(filled) == 1 or kind is title) and _suffice(
            kind, set(columns), words, titled=kind is title
        ):
            return Header(kind, row, headings, columns)
    return None


def matrix_header(lines: list[tuple[int, Filled]], *, titled: bool) -> Header | None:
    """Whether the first line heads a matrix. Unless it is right below the title, a row below must be named in it."""
    (row, filled), below = lines[0], [cells for _, cells in lines[1:] if len(cells) > 1]
    headings = {index: text_of(value) for index, value in filled.items()}
    words = {name_key(heading): index for index, heading in headings.items()}
    named = any(words.get(name_key(text_of(cells[min(cells)])), -1) > min(cells) for cells in below)
    return Header(Kind.TRAVEL, row, headings, {}) if len(filled) > 1 and (titled or named) else None


def _columns(kind: Kind, headings: dict[int, str]) -> dict[str, int]:
    rivals = defaultdict(list)
    for index, heading in headings.items():
        if known := column_of(kind, heading):
            rivals[known[0]].append((known[1], index))
    columns = {column: min(found)[1] for column, found in rivals.items() if column}
    # Beside "Name" or "Description", "Task" or "Team" is the id. Beside "Start time", "Start date" is the date.
    for column, other, words in (
        ("name", "id", {"task", "job", "team", "crew", "vehicle", "location"}),
        ("start", "date", {"startdate"}),
    ):
        spare = [entry for entry in rivals[column] if squeezed(headings[entry[1]]) in words]
        if other not in columns and spare and len(rivals[column]) > len(spare):
            columns[other] = spare[0][1]
            columns[column] = min(set(rivals[column]) - set(spare))[1]
    return columns


def _suffice(kind: Kind, columns: set[str], words: set[str], *, titled: bool) -> bool:
    named = bool(columns & {"id", "name"})
    match kind:
        case Kind.TASKS:
            timed = "duration" in columns or {"start", "end"} <= columns
            return named and timed and (titled or _reads_as_tasks(columns, words))
        case Kind.DISRUPTIONS:
            subject = bool(columns & {"teams", "vehicles", "locations"})
            return subject and (titled or bool(words & {"reason", "disruption"}))
        case Kind.TRAVEL:
            return len(columns) == len(columns_of(kind)) and (titled or bool(words & {"traveltime", "destination"}))
        case _:
            return named and (titled or (len(columns) > 1 and bool(words & _OWN_NAMES[kind]) and "task" not in words))


def _reads_as_tasks(columns: set[str], words: set[str]) -> bool:
    """Teams and disruptions have an id, a start and an end too."""
    if words & {"task", "taskid", "taskname", "job", "activity", "operation", "duration"}:
        return True
    return not words & {"reserve", "break", "breaks", "workinghours", "ownvehicle", "reason", "teamid", "timezone"}
