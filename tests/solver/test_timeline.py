from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

from replan_solver.model.timeline import Timeline

NIGHT = Timeline(datetime(2026, 10, 24, 22, tzinfo=ZoneInfo("Europe/Paris")), "Europe/Paris")


def test_the_hour_that_repeats_is_counted_twice():
    assert [NIGHT.at(minute).isoformat() for minute in (270, 330)] == [
        "2026-10-25T02:30:00+02:00",
        "2026-10-25T02:30:00+01:00",
    ]
    assert NIGHT.at(330) - NIGHT.at(270) == timedelta(hours=1)
    assert NIGHT.label(480) == "05:00"


def test_seconds_round_either_way():
    time = NIGHT.at(-3) + timedelta(seconds=1)
    assert (NIGHT.floor(time), NIGHT.ceil(time), NIGHT.ceil(NIGHT.at(330))) == (-3, -2, 330)
