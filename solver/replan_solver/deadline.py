"""When a solve must stop. The caller supplies the clock, since the solver has none."""

from collections.abc import Callable
from dataclasses import dataclass, replace


def never() -> bool:
    return False


class CancelledError(Exception):
    """Work that has no answer so far was cancelled."""


@dataclass(frozen=True, slots=True)
class Deadline:
    clock: Callable[[], float]
    """Monotonic seconds."""
    end: float
    cancelled: Callable[[], bool] = never
    """True once the caller wants the best answer so far, at once. Called often, from any thread."""

    @classmethod
    def after(cls, seconds: float, clock: Callable[[], float], cancelled: Callable[[], bool] = never) -> "Deadline":
        return cls(clock, clock() + seconds, cancelled)

    def remaining(self) -> float:
        return 0.0 if self.cancelled() else max(0.0, self.end - self.clock())

    def passed(self) -> bool:
        return self.remaining() == 0.0

    def within(self, seconds: float) -> "Deadline":
        """A deadline for one part of the work: `seconds` from now, or this one if it comes first."""
        return replace(self, end=min(self.end, self.clock() + seconds))

    def share(self, fraction: float) -> "Deadline":
        return self.within(self.remaining() * fraction)
