"""Ties the solver's minutes to real times in a site's time zone."""

from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta
from functools import cached_property, lru_cache
from zoneinfo import ZoneInfo

_MINUTE = timedelta(minutes=1)
_HALF_A_YEAR = timedelta(days=182)


@dataclass(frozen=True)
class Timeline:
    """Minutes count elapsed time from `origin`, so a daylight-saving change stretches no task."""

    origin: datetime = datetime(2026, 1, 5, tzinfo=UTC)
    zone: str = "UTC"
    today: date | None = None
    """The day that a sentence need not name; by default, that of `origin`."""

    @cached_property
    def _zero(self) -> float:
        return self.origin.timestamp()

    @cached_property
    def _day(self) -> date:
        return self.today or self.at(0).date()

    def at(self, minute: int) -> datetime:
        """The time of a minute, with the zone's offset at that moment."""
        return _local(self._zero + 60 * minute, self.zone)

    def floor(self, time: datetime) -> int:
        return (time - self.origin.astimezone(UTC)) // _MINUTE

    def ceil(self, time: datetime) -> int:
        return -((self.origin.astimezone(UTC) - time) // _MINUTE)

    def label(self, minute: int) -> str:
        """A minute as every sentence names it: with its day unless that is today, and with the zone's name for the
        time in an hour that comes twice."""
        return _label(self._zero + 60 * minute, self.zone, self._day, False)

    def tell(self, time: datetime) -> str:
        """The label of a time."""
        return _label(time.timestamp(), self.zone, self._day, False)

    def labels(self, start: int, end: int) -> tuple[str, str]:
        """The ends of a span. Both name their days if these differ, since one date would seem to hold for both."""
        first, last, zone = self._zero + 60 * start, self._zero + 60 * end, self.zone
        dated = _local(first, zone).date() != _local(last, zone).date()
        return _label(first, zone, self._day, dated), _label(last, zone, self._day, dated)


@lru_cache(maxsize=8192)
def _label(timestamp: float, zone: str, today: date, dated: bool) -> str:
    time = datetime.fromtimestamp(timestamp, ZoneInfo(zone))
    text = f"{time.hour:02}:{time.minute:02}"
    if time.replace(fold=0).utcoffset() != time.replace(fold=1).utcoffset():
        name = time.tzname() or ""
        text += f" {name}" if name.isalpha() else f" UTC{name}"
    if dated or time.date() != today:
        text += f" on {time.day} {time:%B}" + (f" {time.year}" if abs(time.date() - today) > _HALF_A_YEAR else "")
    return text


@lru_cache(maxsize=4096)
def _local(timestamp: float, zone: str) -> datetime:
    local = datetime.fromtimestamp(timestamp, ZoneInfo(zone))
    # Python subtracts and compares two times of one named zone by their wall clocks; a fixed offset is safe.
    return datetime.fromisoformat(local.isoformat())
