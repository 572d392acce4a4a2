"""Night shifts, daylight saving and dates that can be read in two ways."""

import datetime as dt

import pytest

from replan.errors import InputError
from replan.files.options import DateOrder, ReadOptions
from tests.daemon.files.samples import column, faults, read, shift, workbook

DAY = dt.date(2026, 3, 14)


def listed(*starts, above="", minutes=30):
    return above + "Name,Start,Duration\n" + "".join(f"t{n},{start},{minutes}\n" for n, start in enumerate(starts))


def days_and_times(content, field="start", **options):
    return [time[8:16] for time in column(content, field, **{"date": DAY} | options)]


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (listed("22:00", "23:45", "01:30"), ["14T22:00", "14T23:45", "15T01:30"]),
        (listed("00:30", "05:00", "22:00"), ["15T00:30", "15T05:00", "14T22:00"]),
        (listed("06:00", "19:00"), ["14T06:00", "14T19:00"]),
        (listed("19:00", "06:00"), ["14T19:00", "15T06:00"]),
        (listed("12:00", "06:00"), ["14T12:00", "14T06:00"]),
        (
            listed("06:00", "12:00", "18:00", "23:50", "05:00"),
            ["14T06:00", "14T12:00", "14T18:00", "14T23:50", "15T05:00"],
        ),
        (listed("23:00", "24:00", "25:30", "02:00 +1"), ["14T23:00", "15T00:00", "15T01:30", "15T02:00"]),
        (listed("01:00", "21:45", above="Start,22:00\n"), ["15T01:00", "14T21:45"]),
        (listed("01:00", above="Team,From,To\nOwls,22:00,06:00\n"), ["15T01:00"]),
        ("Name,Date,Start,Duration\na,2026-03-14,23:00,30\nb,2026-03-14,01:00,30\n", ["14T23:00", "15T01:00"]),
        ("Name,Date,Start,Duration\na,2026-03-14,23:00,30\nb,2026-03-15,01:00,30\n", ["14T23:00", "15T01:00"]),
    ],
)
def test_a_time_of_day_falls_on_the_right_day(content, expected):
    assert days_and_times(content) == expected


def test_a_rows_date_fills_no_empty_cell_with_midnight():
    content = "Name,Date,Start,Duration,Earliest\na,2026-03-14,09:00,30,\nb,2026-03-15,,30,\n"
    first, second = read(content).events[0].tasks
    assert (first.earliest, first.due, second.start) == (None, None, None)
    assert (second.earliest.day, second.due - second.earliest) == (15, dt.timedelta(days=1))


def test_a_window_may_cross_midnight():
    content = "Name,Start,Duration,Earliest,Due\na,2026-03-14 23:30,20,23:00,00:30\nb,2026-03-15 00:10,20,23:40,01:00\n"
    assert days_and_times(content, "earliest", date=None) == ["14T23:00", "14T23:40"]
    assert days_and_times(content, "due", date=None) == ["15T00:30", "15T01:00"]


def test_midnight_in_a_workbook_is_a_time_like_any_other():
    midnight = dt.datetime.combine(DAY + dt.timedelta(1), dt.time())
    rows = [
        ["Name", "Start", "Duration", "Due"],
        ["a", midnight, 30, midnight],
        ["b", midnight - dt.timedelta(hours=1), 30, midnight],
    ]
    assert days_and_times(workbook(Tasks=rows)) == ["15T00:00", "14T23:00"]
    assert days_and_times(workbook(Tasks=rows), "due") == ["16T00:00", "15T00:00"]


def test_hours_with_no_date_recur_on_each_day_of_the_tasks():
    content = listed("2026-03-14 07:00", "2026-03-15 07:00", above="Team,Start,End\nRed,06:00,14:00\n")
    assert [span["start"][8:16] for span in shift(content)["teams"][0]["hours"]] == ["14T06:00", "15T06:00"]


@pytest.mark.parametrize(
    ("starts", "now", "day"),
    [
        (["06:00"], "14T05:00", "14"),
        (["06:00"], "14T13:00", "14"),
        (["06:00"], "14T15:00", "15"),
        (["22:00", "02:00"], "14T01:00", "13"),
    ],
)
def test_a_shift_with_no_date_is_the_first_that_is_not_over(starts, now, day):
    options = {"now": dt.datetime.fromisoformat(f"2026-03-{now}-05:00"), "default_time_zone": "America/Bogota"}
    assert read(listed(*starts), **options).events[0].start.isoformat() == f"2026-03-{day}T{starts[0]}:00-05:00"
    assert f"put on 2026-03-{day}" in " ".join(read(listed(*starts), **options).notes)


def test_a_date_that_reads_two_ways_names_its_cell_once():
    content = listed("03/04/2026 06:00", "03/04/2026 07:00")
    (fault,) = faults(content)
    assert fault.startswith("B2 (start): '03/04/2026' may be 3 April or 4 March")
    assert column(content, "start", date_order=DateOrder.DAY_FIRST)[0].startswith("2026-04-03")
    assert column("Date order,mdy\n" + content, "start")[0].startswith("2026-03-04")


def test_one_clear_date_settles_the_order_and_a_contradiction_is_refused():
    assert column(listed("03/12/2026 06:00", "03/13/2026 06:00"), "start")[0].startswith("2026-03-12")
    assert faults(listed("13/03/2026 06:00", "03/14/2026 06:00")) == [
        "B3 (start): '03/14/2026' is no date in this file's order, dmy"
    ]


def test_an_hour_that_daylight_saving_repeats_or_skips_names_its_cell():
    paris = {"time_zone": "Europe/Paris"}
    assert faults(listed("2026-10-25 02:30"), **paris) == [
        "B2 (start): 02:30 on 2026-10-25 comes twice in Europe/Paris, as the clocks go back; "
        "write 02:30+02:00 or 02:30+01:00"
    ]
    assert "B2 (start): 02:30 on 2026-03-29 does not exist" in faults(listed("2026-03-29 02:30"), **paris)[0]
    night = listed("22:00", "02:30+01:00")
    assert column(night, "start", date=dt.date(2026, 10, 24), **paris)[1] == "2026-10-25T02:30:00+01:00"


def test_a_duration_counts_the_time_that_passes_when_the_clocks_change():
    content = "Name,Start,End\na,2026-10-25 01:30,03:30\nb,2026-10-25 02:45+02:00,02:15+01:00\n"
    assert column(content, "duration", time_zone="Europe/Paris") == [180, 30]


@pytest.mark.parametrize(
    ("option", "message"),
    [
        ({"time_zone": "Europe/Pariss"}, "did you mean 'Europe/Paris'"),
        ({"time_zone": "../etc"}, "no IANA"),
        ({"encoding": "zlib"}, "not known"),
    ],
)
def test_a_bad_option_is_refused(option, message):
    with pytest.raises(InputError, match=message):
        ReadOptions(**option)
