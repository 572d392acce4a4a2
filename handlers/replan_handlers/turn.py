"""The handling of one journal entry: what a handler is told, what it answers, and where outputs are collected."""

from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, NamedTuple, TypeVar, cast

from replan_handlers.state.minutes import time_of
from replan_handlers.state.part import replace
from replan_handlers.state.site import SiteState
from replan_schemas.outputs import Output, Status

MAX_CAUSES = 20

AnyOutput = TypeVar("AnyOutput", bound=Output)


class NotYetKnownError(Exception):
    """The event names a task that the site does not have, or with `task` None, the site has no plan."""

    def __init__(self, task: str | None, place: str = "task") -> None:
        super().__init__(task)
        self.task, self.place = task, place


class Heard(NamedTuple):
    """An event's name, sender and time."""

    id: str
    actor: str
    stamp: int | None
    """Its own time, or else the site's when it came. None where a simulated clock has not been set."""
    timed: bool

    def before(self, stamp: int | None) -> bool:
        """Whether the event is older than an update made at `stamp`. An event with no time of its own is the newest."""
        return self.timed and stamp is not None and self.stamp is not None and self.stamp < stamp

    def stamped(self, stamps: dict[str, int], *names: str) -> dict[str, int]:
        return stamps | {name: max(self.stamp or 0, stamps.get(name, 0)) for name in names}


class Effect(NamedTuple):
    """What an event did."""

    state: SiteState
    text: str = ""
    status: Status = Status.APPLIED
    review: bool = True
    """Whether the schedule must be checked again."""
    room: bool = False
    """Whether the backlog may fit now."""
    since: int | None = None
    """The minute from which what was assumed of the past may be wrong."""
    scheduled: bool = False
    """Whether there is a new revision."""
    disruption: str | None = None
    warnings: tuple[str, ...] = ()

    @classmethod
    def duplicate(cls, state: SiteState, text: str = "The site knew this already.") -> "Effect":
        return cls(state, text, Status.DUPLICATE, review=False)

    @classmethod
    def outdated(cls, state: SiteState, text: str = "The site has a newer update.") -> "Effect":
        return cls(state, text, Status.OUTDATED, review=False)


@dataclass(slots=True)
class Turn:
    """The state so far, and the outputs so far. It lives for one call of `handle`."""

    state: SiteState
    time: datetime
    outputs: list[Output] = field(default_factory=list)

    def publish(
        self, model: type[AnyOutput], causes: tuple[str, ...], since: int | None = None, **body: Any
    ) -> AnyOutput:
        stamp = {
            "site": self.state.site,
            "sequence": self.next_sequence,
            "revision": self.state.revision,
            "time": self.time,
            "causes": causes,
            "since": self.time if since is None else time_of(since),
        }
        output = cast(AnyOutput, model.model_validate(stamp | body))
        self.outputs.append(output)
        return output

    @property
    def next_sequence(self) -> int:
        return self.state.sequence + len(self.outputs) + 1

    def revise(self, **changes: Any) -> None:
        self.state = replace(self.state, review=replace(self.state.review, **changes))
