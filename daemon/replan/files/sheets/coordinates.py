"""Where a sheet's locations lie, and the speed that turns that into travel times."""

import re
from functools import partial

from replan.files.faults import quoted
from replan.files.sheets.grid import Value
from replan.files.sheets.rows import Row
from replan.files.sheets.values import THOUSANDS, number_of, plain, text_of

_PAIRS = (("x", "y"), ("latitude", "longitude"))
_SPEEDS = {"km/h": 1, "kmh": 1, "kph": 1, "mph": 1.609344, "m/s": 3.6, "m/min": 0.06}
_SPEED_UNIT = re.compile("|".join(_SPEEDS))
_METRES = {"km": 1000, "ft": 0.3048, "feet": 0.3048, "mi": 1609.344, "miles": 1609.344}


def read_speed(settings: Row) -> float | None:
    """In kilometres an hour, which a bare number is unless the setting's name gives a unit."""

    def speed(value: Value) -> float:
        unit = _SPEED_UNIT.search(f"{plain(value)} {plain(settings.cells['travel speed'].heading)}")
        number = number_of(_SPEED_UNIT.sub("", plain(value)))
        if number is None or number <= 0:
            raise ValueError(f"{quoted(text_of(value))} is no speed above zero, such as 15 km/h or 10 mph")
        return number * (_SPEEDS[unit[0]] if unit else 1)

    return settings.read("travel speed", speed)


def has_coordinates(row: Row) -> bool:
    return any(row.has(column) for pair in _PAIRS for column in pair)


def read_coordinates(row: Row) -> dict[str, float]:
    found = {}
    for pair in _PAIRS:
        for column, other in (pair, pair[::-1]):
            if row.has(column) and not row.has(other):
                row.fault(other, f"the location has {column} but no {other}")
            elif row.has(column):
                read = _degrees if pair is _PAIRS[1] else partial(_metres, heading=row.cells[column].heading)
                found[column] = row.read(column, read) or 0
    return found


def _metres(value: Value, heading: str) -> float:
    unit = next(filter(None, map(_METRES.get, re.findall("[a-z]+", plain(heading)))), 1)
    if isinstance(value, str) and unit <= 1 and THOUSANDS.fullmatch(plain(value).lstrip("+-")):
        raise ValueError(f"{quoted(value)} may have decimals or thousands; write whole metres")
    if (number := number_of(value.replace("\u2212", "-") if isinstance(value, str) else value)) is None:
        raise ValueError(f"{quoted(text_of(value))} is no number of metres")
    return number * unit


def _degrees(value: Value) -> float:
    found = re.fullmatch(r"(.*?) ?\xb0? ?([nsew]?)", plain(value)[:40].replace("\u2212", "-"))
    if not found or (number := number_of(found[1])) is None:
        raise ValueError(f"{quoted(text_of(value))} is no number of degrees, such as 43.629")
    return -abs(number) if found[2] in ("s", "w") else number
