"""A site's scheduling problem in whole minutes. Tasks, teams, vehicles and locations refer to each other by index."""

from dataclasses import dataclass, field
from typing import NamedTuple

from replan_solver.spans import FOREVER, Span
from replan_solver.timeline import Timeline

MAX_TEAMS = 1000
MAX_TASKS = 5000
MAX_PRIORITY = 4
"""With these limits, weights that rank dropped tasks by pin and priority fit in 64 bits."""


class Slot(NamedTuple):
    team: int
    start: int


Schedule = tuple[Slot | None, ...]
"""One entry for each task, None where it is dropped."""


@dataclass(frozen=True, slots=True)
class Outage:
    """A team's absence, a vehicle's breakdown or a location's closure."""

    span: Span
    cause: str = ""
    """The id of the disruption that brought it."""
    reason: str = ""
    """The reporter's words, such as "wind" or "fire drill"."""


@dataclass(frozen=True, slots=True)
class Team:
    id: str
    name: str
    hours: tuple[Span, ...]
    outages: tuple[Outage, ...] = ()
    vehicle: int | None = None
    """The team's own vehicle: the team stops while it is broken. It is no part of its kind's pool, and a task that
    names it goes to a team that owns it."""
    reserve: bool = False
    """Outside the accepted schedule, so a repair uses the team only by calling it in. Planning ignores this."""
    skills: tuple[str, ...] = ()
    """For explanations only: `Task.teams` decides who is able."""


@dataclass(frozen=True, slots=True)
class Vehicle:
    id: str
    name: str
    kind: str
    outages: tuple[Outage, ...] = ()


@dataclass(frozen=True, slots=True)
class Location:
    id: str
    name: str
    closures: tuple[Outage, ...] = ()


@dataclass(frozen=True, slots=True)
class Task:
    id: str
    name: str
    duration: int
    """At least one minute."""
    earliest: int
    latest: int
    """The window of starts, both ends included. A task whose window is empty cannot be done."""
    planned: int
    """The start that the order book asks for."""
    teams: frozenset[int]
    """The compatible teams."""
    skills: tuple[str, ...] = ()
    """For explanations only."""
    locations: tuple[int, ...] = ()
    vehicles: tuple[int, ...] = ()
    """Named vehicles. Each also counts against the pool of its kind."""
    kinds: tuple[str, ...] = ()
    """One entry for each further vehicle that the task needs of a kind."""
    priority: int = 0
    """0 to MAX_PRIORITY. One task outweighs any number of lower priority, and a pinned task outweighs them all."""
    pinned_team: int | None = None
    pinned_start: int | None = None
    fact: Slot | None = None
    """Where a running or finished task is, for `duration` minutes. No rule applies to a fact; others work around it."""
    causes: tuple[str, ...] = ()
    """The ids of the events that added, changed or delayed the task since the schedule was accepted."""

    @property
    def pinned(self) -> bool:
        return self.pinned_team is not None or self.pinned_start is not None

    @property
    def rank(self) -> int:
        """Tasks of a higher rank are saved first."""
        return self.priority if self.pinned_team is None and self.pinned_start is None else MAX_PRIORITY + 1

    def span(self, start: int) -> Span:
        return Span(start, start + self.duration)


class Link(NamedTuple):
    """`second` starts once `first` has ended, when both are done. The link is void once `second` is a fact."""

    first: int
    second: int
    needs: bool = False
    """`second` is dropped with `first`."""


@dataclass(frozen=True, slots=True)
class Problem:
    teams: tuple[Team, ...]
    tasks: tuple[Task, ...]
    accepted: Schedule
    """What a repair is measured against: None for a new task, the backlog and all of an unplanned shift."""
    links: tuple[Link, ...] = ()
    groups: tuple[tuple[int, ...], ...] = ()
    """Same-team groups as given; they may share tasks."""
    vehicles: tuple[Vehicle, ...] = ()
    locations: tuple[Location, ...] = ()
    not_before: int = -FOREVER
    """Now plus the notice time. A task starts earlier only in its accepted slot, team and start unchanged."""
    timeline: Timeline = field(default_factory=Timeline)
