"""A site's scheduling problem in whole minutes. Tasks, teams, vehicles and locations refer to each other by index."""

from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, field, replace
from enum import StrEnum
from functools import cached_property, lru_cache
from typing import Any, NamedTuple, TypeVar

from replan_solver.model.spans import FOREVER, Span, subtract
from replan_solver.model.timeline import Timeline
from replan_solver.model.values import value

MAX_TEAMS = 1000
MAX_TASKS = 5000
MAX_PRIORITY = 4

_MOST_KNOWN = 24

T = TypeVar("T")


class Slot(NamedTuple):
    team: int
    """Of several teams, the one that leads: pins, groups and a team's own vehicle concern it."""
    start: int
    with_teams: tuple[int, ...] = ()
    """The further teams, in rising order."""
    pause: int = 0
    """The minutes for which the task rests, over breaks and gaps. A fact has none: its duration holds them."""

    @classmethod
    def of(cls, teams: Iterable[int], start: int) -> "Slot":
        """The first team leads."""
        lead, *others = teams
        return cls(lead, start, tuple(sorted({*others} - {lead})) if others else ())

    @property
    def teams(self) -> tuple[int, ...]:
        return (self.team, *self.with_teams)

    def given_to(self, teams: Iterable[int]) -> "Slot":
        return Slot.of(teams, self.start)._replace(pause=self.pause)


def same_place(one: Slot | None, other: Slot | None) -> bool:
    """Nobody decides a pause, so another one is no change."""
    return one == other or (one is not None and other is not None and one[:3] == other[:3])


Schedule = tuple[Slot | None, ...]
"""One entry for each task, None where it is dropped."""


@value
class Outage:
    """A team's absence, a vehicle's breakdown or a location's closure."""

    span: Span
    cause: str = ""
    """The id of the disruption that brought it."""
    reason: str = ""
    """The reporter's words, such as "wind" or "fire drill"."""


class Break(NamedTuple):
    earliest: int
    latest: int
    """The window of starts, both ends included."""
    duration: int

    @property
    def window(self) -> Span:
        return Span(self.earliest, self.latest + self.duration)


@value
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
    base: int | None = None
    """The location at which each stretch of its hours begins and ends."""
    breaks: tuple[Break, ...] = ()
    """In rising order."""
    overtime: tuple[Span, ...] = ()
    """The parts of `hours` that lie past the end of a shift's regular ones."""

    @property
    def regular_hours(self) -> tuple[Span, ...]:
        return tuple(subtract(self.hours, self.overtime)) if self.overtime else self.hours


@value
class Vehicle:
    id: str
    name: str
    kind: str
    outages: tuple[Outage, ...] = ()


@value
class Location:
    id: str
    name: str
    closures: tuple[Outage, ...] = ()


class Variation(NamedTuple):
    """How a task strays from its plan. Its duration is log-normal, and the delay of its parts exponential."""

    spread: float = 0.0
    """The standard deviation of the duration's logarithm: 0.2 is about 20%."""
    bias: float = 1.0
    """The median duration, as a multiple of the planned one."""
    delayed: float = 0.0
    delay: float = 0.0
    """The chance that its parts come after its earliest start, and by how many minutes on average if they do."""
    elapsed: int = 0
    """The minutes for which a running task is known to last."""


@value
class Task:
    id: str
    name: str
    duration: int
    """At least one minute."""
    earliest: int
    latest: int
    """The window of starts, both ends included, with any lateness that is allowed. An empty one bars the task."""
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
    due: int | None = None
    """The task is late if it ends after this minute. None where that is the end of its window."""
    variation: Variation | None = None
    """Only the risk depends on it. None for a task that goes as planned, or has finished."""
    new: bool = False
    """The accepted schedule does not promise it, so tasks of its priority that it does promise are saved first."""
    teams_needed: int = 1
    resumable: bool = False
    slack: int = 0
    """Minutes by which a pause may take its end past that of its latest start."""
    pauses: tuple[Span, ...] = ()
    """Of a fact: the parts of its duration in which it rests."""

    @property
    def last_on_time(self) -> int:
        """The latest start at which the task is not late, unless it pauses."""
        return self.latest + self.slack if self.due is None else self.due - self.duration

    @property
    def may_pause(self) -> bool:
        """Several teams would each have breaks and gaps of their own, so their task does not."""
        return self.resumable and self.teams_needed == 1 and self.fact is None

    @property
    def on_time_end(self) -> int:
        return self.last_on_time + self.duration

    @property
    def last_end(self) -> int:
        """With any lateness that is allowed."""
        return self.latest + self.slack + self.duration

    @property
    def late_by(self) -> int:
        return self.latest + self.slack - self.last_on_time

    @property
    def work(self) -> int:
        """The minutes that it adds to the load of each of its teams."""
        return self.duration - sum(end - start for start, end in self.pauses) if self.pauses else self.duration

    def lateness(self, slot: Slot) -> int:
        return max(0, slot.start + slot.pause - self.last_on_time)

    def reach(self, first: int, last: int) -> Span:
        """When it may run, if it starts from `first` to `last`."""
        return Span(first, max(last + self.duration, self.last_end) if self.may_pause else last + self.duration)

    def with_starts(self, first: int, last: int) -> "Task":
        """With another window of starts. A pause may still take it to the same end."""
        slack = self.latest + self.slack - last if self.may_pause else 0
        return replace(self, earliest=first, latest=last, slack=slack)

    def ending_by(self, end: int) -> "Task":
        last = min(self.last_end, end) - self.duration
        return replace(self, latest=min(self.latest, last), slack=max(0, last - self.latest))

    def pinned_to(self, slot: Slot) -> "Task":
        """A pin names the lead, so any further teams are held by barring all others."""
        teams = self.teams.intersection(slot.teams) if slot.with_teams else self.teams
        return replace(self, teams=teams, pinned_team=slot.team, pinned_start=slot.start)

    def begun_in(self, slot: Slot) -> "Task":
        fact = slot._replace(pause=0) if slot.pause else slot
        return replace(self, fact=fact, duration=self.duration + slot.pause)

    @property
    def pinned(self) -> bool:
        return self.pinned_team is not None or self.pinned_start is not None

    @property
    def rank(self) -> int:
        """Tasks of a higher rank are saved first: pins decide, then priorities, and then accepted work."""
        return 2 * (self.priority + (MAX_PRIORITY + 1) * self.pinned) + (not self.new)

    def span(self, start: int) -> Span:
        """With no pause."""
        return Span(start, start + self.duration)

    def end(self, slot: Slot) -> int:
        return slot.start + self.duration + slot.pause

    def during(self, slot: Slot) -> Span:
        return Span(slot.start, slot.start + self.duration + slot.pause)


class LinkKind(StrEnum):
    """Which end of the first task, and which of the second, a link ties together."""

    FINISH_START = "finish_start"
    START_START = "start_start"
    FINISH_FINISH = "finish_finish"
    START_FINISH = "start_finish"


class Link(NamedTuple):
    """Binds two tasks when both are done. By default `second` starts once `first` has ended."""

    first: int
    second: int
    needs: bool = False
    """`second` is dropped with `first`."""
    kind: LinkKind = LinkKind.FINISH_START
    least: int = 0
    most: int | None = None
    """Minutes from the first task's end of the link to the second's. Either may be negative."""
    other_team: bool = False
    implied: bool = False
    """Nobody gave it. It keeps the order of a chain of links if the tasks in between are not done."""

    @property
    def from_end(self) -> bool:
        return self.kind in (LinkKind.FINISH_START, LinkKind.FINISH_FINISH)

    @property
    def to_end(self) -> bool:
        return self.kind in (LinkKind.FINISH_FINISH, LinkKind.START_FINISH)

    @property
    def plain(self) -> bool:
        """It only orders its tasks, as `after` and `needs` do."""
        return self[3:7] == (LinkKind.FINISH_START, 0, None, False)


@dataclass(frozen=True)
class Travel:
    """Minutes from each of some locations to each other. The ways there and back may differ, and a detour may be
    shorter than the direct way. Staying takes no time."""

    locations: tuple[int, ...] = ()
    minutes: tuple[tuple[int, ...], ...] = ()

    def __bool__(self) -> bool:
        return bool(self.locations)

    @cached_property
    def rows(self) -> dict[int, int]:
        return {location: row for row, location in enumerate(self.locations)}

    def between(self, source: int | None, target: int | None) -> int:
        """No time where either is nowhere."""
        return 0 if source is None or target is None else self.minutes[self.rows[source]][self.rows[target]]

    def ends(self, locations: tuple[int, ...]) -> tuple[int | None, int | None]:
        """The first and the last of `locations` that have travel times."""
        known = [location for location in locations if location in self.rows]
        return (known[0], known[-1]) if known else (None, None)


@value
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
    travel: Travel = field(default_factory=Travel)
    sharing: frozenset[int] = frozenset()
    """Teams that count in the dispersion even with no task. See `rules.fairness`."""
    unchained: bool = False
    """The paper's reading: no order passes through a dropped task, even once the problem has become a site's plan."""
    _known: dict[Hashable, Any] = field(default_factory=dict, init=False, repr=False, compare=False)

    def recall(self, key: Hashable, derive: Callable[[], T]) -> T:
        """What follows from the problem and `key` alone, worked out once. The caller must not change it."""
        found: T | None = self._known.get(key)
        if found is None:
            if len(self._known) >= _MOST_KNOWN:
                self._known.clear()
            found = self._known[key] = derive()
        return found

    @property
    def merged_groups(self) -> tuple[tuple[int, ...], ...]:
        """Same-team groups of two tasks or more, after those that share a task have merged."""
        return _merged(self.groups)

    @property
    def has_breaks(self) -> bool:
        return any(team.breaks for team in self.teams)

    def apart(self, link: Link, first: Slot, second: Slot) -> int:
        """The minutes from the first task's end of the link to the second's."""
        source = self.tasks[link.first].end(first) if link.from_end else first.start
        return (self.tasks[link.second].end(second) if link.to_end else second.start) - source

    def lag(self, link: Link) -> int:
        """The least minutes from the first task's start to the second's."""
        first, second = self.tasks[link.first], self.tasks[link.second]
        return link.least + link.from_end * first.duration - link.to_end * second.duration


@lru_cache(maxsize=256)
def _merged(groups: tuple[tuple[int, ...], ...]) -> tuple[tuple[int, ...], ...]:
    group_of: dict[int, set[int]] = {}
    for group in groups:
        members = set(group).union(*(group_of.get(task, ()) for task in group))
        group_of.update(dict.fromkeys(members, members))
    distinct = {id(members): members for members in group_of.values() if len(members) > 1}
    return tuple(sorted(tuple(sorted(members)) for members in distinct.values()))
