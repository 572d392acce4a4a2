"""Reads one cell as a date, a time of day, or both. A cell that is none raises ValueError with the cause."""

import re
from dataclasses import dataclass, replace
from datetime import date, datetime, time, timedelta

from replan.files.faults import quoted
from replan.files.options import DateOrder
from replan.files.sheets.grid import Value
from replan.files.sheets.values import number_of, plain, text_of

DAY = timedelta(days=1)

_MONTHS = "january february march april may june july august september october november december"
_MONTH_NUMBERS = {name[:size]: n for n, name in enumerate(_MONTHS.split(), 1) for size in (3, 4, len(name))}
_SERIAL_ZERO = date(1899, 12, 30)
_SERIALS = (25_569, 73_050)
"""A spreadsheet's day numbers from 1970 to 2099."""

_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_DATES = tuple(
    re.compile(rf"{pattern}(?:$|,? at |,? |t)")
    for pattern in (
        r"(?P<year>\d{4})[-/.年] ?(?P<month>\d\d?)[-/.月] ?(?P<day>\d\d?)[.日]?",
        r"(?P<year>20\d\d)(?P<month>\d\d)(?P<day>\d\d)",
        r"(?P<day>\d\d?)\. ?(?P<month>\d\d?)\.(?: ?(?P<year>\d{4})|(?P<short>\d\d))?",
        r"(?P<first>\d\d?)[-/](?P<second>\d\d?)[-/](?:(?P<year>\d{4})|(?P<short>\d\d))",
        r"(?P<first>\d\d?)/(?P<second>\d\d?)",
        r"(?P<day>\d\d?)(?:st|nd|rd|th|\.)?[ -]?(?P<name>[a-z]{3,9})\.?(?:,?[ -](?:(?P<year>\d{4})|(?P<short>\d\d)))?",
        r"(?P<name>[a-z]{3,9})\.? (?P<day>\d\d?)(?:st|nd|rd|th)?(?:,? (?P<year>\d{4}))?",
    )
)
_TIME = re.compile(
    r"(?P<hour>\d\d?)(?:(?:[:.]| ?h ?)(?P<minute>[0-5]\d)(?::(?P<second>[0-5]\d)(?:[.,]\d+)?)?)?"
    r" ?(?:h|uhr|(?P<half>[ap])\.?m\.?)?"
    r" ?(?P<offset>z|utc|(?:utc)?[+-](?:0\d|1[0-4]):?[0-5]\d)?"
    r" ?(?:\(?\+(?P<days>\d) ?(?:d|days?)?\)?)?"
)


@dataclass(frozen=True, slots=True)
class Moment:
    """As much of a time as a cell tells."""

    day: date | None = None
    clock: timedelta | None = None
    """Since midnight on the wall clock. A day or more where the cell says "25:30" or "01:30 +1"."""
    offset: timedelta | None = None


class AmbiguousDateError(ValueError):
    pass


def order_shown_by(value: Value) -> DateOrder | None:
    """What a date such as 31/01 gives away of its file."""
    found = isinstance(value, str) and _date_match(_WEEKDAY.sub("", plain(value[:60])))
    if found and "first" in found.re.groupindex:
        first, second = int(found["first"]), int(found["second"])
        if min(first, second) <= 12 < max(first, second) <= 31:
            return DateOrder.DAY_FIRST if first > 12 else DateOrder.MONTH_FIRST
    return None


def moment_of(value: Value, order: DateOrder | None, near: date) -> Moment:
    """A date with no year is the one nearest to `near`."""
    moment = _moment(value, order, near)
    if moment is None:
        raise ValueError(f"{quoted(text_of(value))} is no date or time; write one such as 06:30 or 2026-03-02 06:30")
    if moment.day and not 1970 <= moment.day.year <= 2098:
        raise ValueError(f"{quoted(text_of(value))} is not between the years 1970 and 2098")
    # A spreadsheet holds a time as a fraction of a day, which may fall just short of the second that was typed.
    return replace(moment, clock=timedelta(seconds=round(moment.clock.total_seconds()))) if moment.clock else moment


def _moment(value: Value, order: DateOrder | None, near: date) -> Moment | None:
    match value:
        case bool():
            return None
        case datetime():
            return Moment(value.date(), _since_midnight(value.time()))
        case date():
            return Moment(value)
        case time():
            return Moment(clock=_since_midnight(value))
        case timedelta():
            return Moment(clock=value) if timedelta() <= value <= 2 * DAY else None
    if len(text := _WEEKDAY.sub("", plain(value))) > 60:
        return None
    if re.fullmatch(r"([01]\d|2[0-4])[0-5]\d", text):
        return _time(f"{text[:2]}:{text[2:]}")
    if found := _date_match(text):
        rest = _time(text[found.end() :]) if text[found.end() :] else Moment()
        return rest and replace(rest, day=_date(found, order, near))
    if (number := number_of(value)) is None or (isinstance(value, str) and re.fullmatch(r"(?!0\.)\d\d?\.\d\d", text)):
        return _time(text)
    if _SERIALS[0] <= number <= _SERIALS[1]:
        # Five decimals, as a sheet saves them, are good to the minute only.
        clock = timedelta(minutes=round(number % 1 * 1440))
        return Moment(_SERIAL_ZERO + int(number) * DAY, clock if number % 1 else None)
    if 0 < number < 1:
        return Moment(clock=timedelta(minutes=round(number * 1440)))
    return Moment(clock=timedelta(hours=number)) if number in range(25) else None


def _since_midnight(clock: time) -> timedelta:
    return timedelta(hours=clock.hour, minutes=clock.minute, seconds=clock.second, microseconds=clock.microsecond)


def _date_match(text: str) -> re.Match[str] | None:
    matches = filter(None, (pattern.match(text) for pattern in _DATES))
    return next((found for found in matches if found.groupdict().get("name", "may") in _MONTH_NUMBERS), None)


def _date(found: re.Match[str], order: DateOrder | None, near: date) -> date:
    parts, shown = found.groupdict(), quoted(found[0].removesuffix("t").removesuffix(" at ").strip(", "))
    if "first" in parts:
        first, second = int(parts["first"]), int(parts["second"])
        if order is None and first != second and 1 <= min(first, second) <= max(first, second) <= 12:
            months = _MONTHS.title().split()
            raise AmbiguousDateError(
                f"{shown} may be {first} {months[second - 1]} or {second} {months[first - 1]}; "
                "write the year first (2026-03-02), or set the date order to dmy or mdy"
            )
        day, month = (second, first) if order is DateOrder.MONTH_FIRST else (first, second)
    else:
        day, month = int(parts["day"]), _MONTH_NUMBERS[parts["name"]] if "name" in parts else int(parts["month"])
    stated = parts.get("year") or (parts.get("short") and f"20{parts['short']}")
    days = []
    for year in [int(stated)] if stated else range(near.year - 1, near.year + 2):
        try:
            days.append(date(year, month, day))
        except ValueError:
            continue
    if not days:
        raise ValueError(
            f"{shown} is no date" + (f" in this file's order, {order}" if order and "first" in parts else "")
        )
    return min(days, key=lambda candidate: abs(candidate - near))


def _time(text: str) -> Moment | None:
    if not (found := _TIME.fullmatch(text)):
        return None
    hour = int(found["hour"])
    if hour >= 48 or (found["half"] and not 1 <= hour <= 12):
        return None
    if found["half"]:
        hour = hour % 12 + (12 if found["half"] == "p" else 0)
    minute, second, days = (int(found[part] or 0) for part in ("minute", "second", "days"))
    offset = None
    if found["offset"]:
        digits = re.sub(r"\D", "", found["offset"]) or "0000"
        offset = timedelta(hours=int(digits[:2]), minutes=int(digits[2:])) * (-1 if "-" in found["offset"] else 1)
    return Moment(clock=timedelta(days=days, hours=hour, minutes=minute, seconds=second), offset=offset)
