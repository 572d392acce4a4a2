"""The wall clock, without its short-lived jumps.

A site's clock never goes back, so one reading from next year would finish its shift for good.
"""

import time
from collections.abc import Callable
from datetime import UTC, datetime

import structlog

log = structlog.get_logger()
JUMP_SECONDS = 30
TRUSTED_AFTER_SECONDS = 300


def _uptime() -> float:
    """Unlike Linux's monotonic clock, its boot clock counts the time that the machine was suspended."""
    return time.clock_gettime(time.CLOCK_BOOTTIME) if hasattr(time, "CLOCK_BOOTTIME") else time.monotonic()


class SteadyClock:
    def __init__(self, wall: Callable[[], float] = time.time, uptime: Callable[[], float] = _uptime) -> None:
        self._wall = wall
        self._uptime = uptime
        self._trusted = self._seen = wall() - uptime()
        """Wall time less uptime, which only changes when the wall clock is set."""
        self._seen_since = uptime()

    def now(self) -> datetime:
        uptime = self._uptime()
        skew = self._wall() - uptime
        if abs(skew - self._seen) > JUMP_SECONDS:
            log.warning("the system clock has jumped", seconds=round(skew - self._seen))
            self._seen_since = uptime
        self._seen = skew
        if abs(skew - self._trusted) <= JUMP_SECONDS or uptime - self._seen_since >= TRUSTED_AFTER_SECONDS:
            self._trusted = skew
        return datetime.fromtimestamp(uptime + self._trusted, UTC)
