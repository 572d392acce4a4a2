"""The closures that wind readings make."""

from collections.abc import Iterator, Sequence
from datetime import timedelta
from enum import Enum, auto

from replan_handlers.alerts.areas import folded
from replan_handlers.alerts.closure import WeatherClosure, closed_by, closure_id, joined
from replan_schemas.alerts import SpeedUnit, WindRule
from replan_schemas.base import Message, Time

METRES_PER_SECOND = {
    SpeedUnit.METRES_PER_SECOND: 1.0,
    SpeedUnit.KILOMETRES_PER_HOUR: 1 / 3.6,
    SpeedUnit.KNOTS: 1852 / 3600,
    SpeedUnit.MILES_PER_HOUR: 0.44704,
}


class Gust(Message):
    """The higher of a reading's speed and gust, in metres a second."""

    time: Time
    speed: float


class Strength(Enum):
    CALM = auto()
    BETWEEN = auto()
    """Too weak to close and too strong to reopen."""
    OVER = auto()


def strength(gust: Gust, rule: WindRule) -> Strength:
    # Rounding lets a reading of exactly the limit stay at it through the change of units.
    speed = round(gust.speed / METRES_PER_SECOND[rule.unit], 6)
    if speed > rule.over:
        return Strength.OVER
    return Strength.CALM if rule.reopen_at is None or speed <= rule.reopen_at else Strength.BETWEEN


def listens_to(rule: WindRule, station: str) -> bool:
    return rule.station is None or folded(rule.station) == station


def wind_closures(stations: dict[str, tuple[Gust, ...]], rules: Sequence[WindRule]) -> Iterator[WeatherClosure]:
    for number, rule in enumerate(rules):
        heard = (station for station in stations if listens_to(rule, station))
        yield from joined(closure for station in heard for closure in _spells(station, stations[station], number, rule))


def _spells(station: str, gusts: Sequence[Gust], number: int, rule: WindRule) -> Iterator[WeatherClosure]:
    """A spell has no end while the wind is up, so a station that falls silent reopens nothing."""
    wait = timedelta(minutes=rule.after_minutes)
    spans: list[tuple[Gust, Gust | None]] = []
    for gust in gusts:
        first, calm = spans[-1] if spans else (None, None)
        closed = first is not None and (calm is None or gust.time < calm.time + wait)
        level = strength(gust, rule)
        if first and closed:
            spans[-1] = (first, (calm or gust) if level is Strength.CALM else None)
        elif level is Strength.OVER:
            spans.append((gust, None))
    reason = f"wind over {rule.over:g} {rule.unit}"
    for first, calm in spans:
        closure = closure_id("wind", station, number, first.time.timestamp())
        end = calm.time + wait if calm else None
        if end is None or end > first.time:
            yield WeatherClosure(closure, closed_by(rule.locations), first.time, end, reason)
