"""Ties the solver's minutes to real times in a site's time zone."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from functools import lru_cache
from zoneinfo import ZoneInfo

_MINUTE = timedelta(minutes=1)


@dataclass(frozen=True, slots=True)
class Timeline:
    """Minutes count elapsed time from `origin`, so a daylight-saving change stretches no task."""

    origin: datetime = datetime(2026, 1, 5, tzinfo=UTC)
    zone: str = "UTC"

    def at(self, minute: int) -> datetime:
        """The time of a minute, with the zone's offset at that moment."""
        return _local(self.origin.timestamp() + 60 * minute, self.zone)

    def floor(self, time: datetime) -> int:
        return (time - self.origin.astimezone(UTC)) // _MINUTE

    def ceil(self, time: datetime) -> int:
        return -((self.origin.astimezone(UTC) - time) // _MINUTE)

    def label(self, minute: int) -> str:
        """A minute as a planner reads it on the wall clock."""
        time = self.at(minute)
        return f"{time.hour:02}:{time.minute:02}"


@lru_cache(maxsize=4096)
def _local(timestamp: float, zone: str) -> datetime:
    local = datetime.fromtimestamp(timestamp, ZoneInfo(zone))
    # Python subtracts and compares two times of one named zone by their wall clocks; a fixed offset is safe.
    return datetime.fromisoformat(local.isoformat())
