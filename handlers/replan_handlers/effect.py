"""What a handler is told of an event, and what it answers. A handler neither checks the schedule nor publishes."""

from collections.abc import Mapping
from enum import Enum, auto
from typing import Any, NamedTuple

from replan_handlers.state.part import replace
from replan_handlers.state.review import Phase
from replan_handlers.state.site import SiteState
from replan_schemas.decisions import Accept
from replan_schemas.outputs import Output, Status, Withdrawn

CLOCK = "clock"
"""The cause of what follows from the passing of time alone."""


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
        stamps = stamps.copy()
        for name in names:
            stamps[name] = max(self.stamp or 0, stamps.get(name, 0))
        return stamps


class Notice(NamedTuple):
    """An output that is yet to be stamped."""

    model: type[Output]
    causes: tuple[str, ...]
    body: Mapping[str, Any]
    since: int | None = None


class Wish(Enum):
    """A solve that an event asks for, whatever the check finds."""

    NEXT_PLAN = auto()
    SOLVE_AGAIN = auto()
    BACKLOG = auto()
    """A rule has lapsed or a team has joined, so what is undone may fit now."""
    ASK = auto()
    """A proposal, even of what could be absorbed or could wait."""
    REST = auto()
    """None for what the site has just left open."""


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
    restores: int | None = None
    """The revision to which that returns."""
    disruption: str | None = None
    warnings: tuple[str, ...] = ()
    notices: tuple[Notice, ...] = ()
    wish: Wish | None = None
    explain: tuple[str, str] | None = None
    """A proposal and its alternative, whose dropped tasks want reasons unless a solve is due."""
    auto_accept: Accept | None = None
    """The decision that the site's own rule takes next."""

    @property
    def calls_for_more(self) -> bool:
        """Most ticks and reports only change the state."""
        return bool(
            self.review or self.scheduled or self.notices or self.wish or self.explain or self.since is not None
        )

    @classmethod
    def duplicate(cls, state: SiteState, text: str = "The site knew this already.") -> "Effect":
        return cls(state, text, Status.DUPLICATE, review=False)

    @classmethod
    def outdated(cls, state: SiteState, text: str = "The site has a newer update.") -> "Effect":
        return cls(state, text, Status.OUTDATED, review=False)


def withdrawn(state: SiteState, cause: str) -> tuple[SiteState, tuple[Notice, ...]]:
    """The state with no open proposal and no solve under way."""
    if offer := state.open_offer:
        return replace(state.closed(), reasons=None), (Notice(Withdrawn, (cause,), {"proposal": offer.id}),)
    return state.closed() if state.review.phase is Phase.SOLVING else state, ()
