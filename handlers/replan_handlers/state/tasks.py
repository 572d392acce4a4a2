"""All that a site knows of a task: its entry in the order book, its place in the schedule, and what happened."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from replan_handlers.state.experience import Lesson
from replan_handlers.state.ledger import Account
from replan_handlers.state.part import Part, replace
from replan_schemas.base import Teamed
from replan_solver.model.problem import LinkKind
from replan_solver.model.values import value

MAX_CAUSES = 5

Place = tuple[str, int] | tuple[str, int, tuple[str, ...]]
"""A team and a start, and any further teams. `place_of` makes one, so that equal places compare equal."""
Moves = dict[str, Place | None]
"""New places by task. None drops the task."""


def place_of(teams: Sequence[str], start: int) -> Place:
    """The first team leads."""
    others = tuple(sorted(set(teams) - {teams[0]})) if len(teams) > 1 else ()
    return (teams[0], start, others) if others else (teams[0], start)


def teams_of(place: Place) -> tuple[str, ...]:
    return (place[0], *place[2]) if len(place) == 3 else place[:1]


def teams_in(moves: Moves) -> list[str]:
    return list(dict.fromkeys(team for place in moves.values() if place for team in teams_of(place)))


def starting_at(place: Place, start: int) -> Place:
    return (place[0], start, place[2]) if len(place) == 3 else (place[0], start)


def moved_to(place: Place, message: Teamed, start: int | None) -> Place:
    """What is not given stays. A new `team` takes the place of the old one, or the lead where it is one of them."""
    teams = teams_of(place)
    others = (teams if message.team in teams else teams[1:]) if message.with_teams is None else message.with_teams
    return place_of((message.team or place[0], *others), place[1] if start is None else start)


def names_no_other(message: Teamed, place: Place) -> bool:
    return message.with_teams is None and (message.team is None or message.team in teams_of(place))


@dataclass(frozen=True, slots=True)
class TimedLink:
    task: str
    kind: LinkKind = LinkKind.FINISH_START
    least: int = 0
    most: int | None = None
    other_team: bool = False


@dataclass(frozen=True)
class Spec(Part):
    """The order book's entry. The fields are those of the task in a plan, with `wish` for its `start`."""

    id: str
    duration: int
    name: str = ""
    wish: int | None = None
    earliest: int | None = None
    due: int | None = None
    teams: tuple[str, ...] | None = None
    skills: tuple[str, ...] = ()
    locations: tuple[str, ...] = ()
    vehicles: tuple[str, ...] = ()
    vehicle_kinds: tuple[str, ...] = ()
    priority: int = 0
    after: tuple[str, ...] = ()
    needs: tuple[str, ...] = ()
    groups: tuple[str, ...] = ()
    late_by: int | None = None
    links: tuple[TimedLink, ...] = ()
    teams_needed: int = 1
    resumable: bool = False
    kind: str | None = None
    spread: float | None = None
    delay: float | None = None


@value
class Run:
    """Work on a task that has begun. Until it is reported finished, `end` is an expectation."""

    team: str
    start: int
    end: int
    seen: int | None = None
    """The last minute at which an event said that it was running. None where that is only assumed."""
    finished: bool = False
    with_teams: tuple[str, ...] = ()
    pauses: tuple[tuple[int, int], ...] = ()
    worked: int = 0
    """Of a run that was cut short: the minutes of the task's duration that it and earlier runs leave done."""
    expected: int | None = None
    """Of a finished run: the end that was expected before, unless that followed from the duration."""

    @property
    def place(self) -> Place:
        return place_of((self.team, *self.with_teams), self.start) if self.with_teams else (self.team, self.start)

    @property
    def work(self) -> int:
        return self.work_from(self.start)

    def work_from(self, minute: int) -> int:
        """The minutes from then to its end, less its pauses."""
        if not self.pauses:
            return self.end - minute
        return self.end - minute - sum(max(0, min(end, self.end) - max(start, minute)) for start, end in self.pauses)

    def finished_at(self, start: int, end: int) -> "Run":
        return Run(self.team, start, end, end, True, self.with_teams, self.pauses)

    def at(self, place: Place) -> "Run":
        if not self.pauses and place == self.place:
            return self
        team, *others = teams_of(place)
        pauses = tuple(pause for pause in self.pauses if pause[0] > place[1] and team == self.team)
        return replace(self, team=team, start=place[1], with_teams=tuple(others), pauses=pauses)


@value
class Lapse:
    """Why a task was not done in its slot, which now lies in the past."""

    noticed: int
    text: str
    cause: str = ""
    stop: int | None = None
    """When its run was interrupted. None where it never began."""


@dataclass(frozen=True)
class TaskRecord(Part):
    """At most one of `run` and `lapse` is set."""

    spec: Spec
    shift: str
    """Empty while it waits in the backlog for the next shift, and once it is done and outlasts its shift."""
    slot: Place | None = None
    decided: int = 0
    """The revision that last changed `slot`."""
    new: bool = False
    """It has no slot, and no decision has sent it to the backlog."""
    run: Run | None = None
    lapse: Lapse | None = None
    interruption: Run | None = None
    """The last attempt that was cut short."""
    ready: int | None = None
    """The end of its latest delay."""
    lacks: tuple[str, ...] = ()
    """Cancelled tasks that it needs."""
    pinned_team: str | None = None
    pinned_start: int | None = None
    carried_from: str | None = None
    causes: tuple[str, ...] = ()
    stamp: int = 0
    """The time of the plan or event that brought it."""
    stamps: dict[str, int] = field(default_factory=dict)
    """The time of the latest update of each field or kind of report."""
    may_end: int | None = None
    """The end that a planner accepted for it, past its limit."""
    account: Account | None = None
    set_back: int = 0
    """The minutes that delays have taken from the time that it had."""
    calls: tuple[int, ...] = ()
    """The sorts of the forecasts that were made for it."""
    lesson: Lesson | None = None
    first_team: str | None = None
    """The team that was first told, where an accepted alternative has since given it to another."""

    @property
    def id(self) -> str:
        return self.spec.id

    @property
    def name(self) -> str:
        return self.spec.name or self.spec.id

    @property
    def duration(self) -> int:
        """Of the next attempt, or of the present one. An interruption leaves only the rest of a resumable task."""
        if self.interruption and self.spec.resumable:
            return max(1, self.spec.duration - self.interruption.worked)
        return self.spec.duration

    @property
    def outlasts_its_shift(self) -> bool:
        return not self.shift and self.run is not None and self.run.finished

    @property
    def lost_its_slot(self) -> bool:
        """A task that began early and was cut short may still have its slot ahead."""
        return self.lapse is not None and (self.slot is None or self.slot[1] <= self.lapse.noticed)

    @property
    def in_backlog(self) -> bool:
        return self.slot is None and self.run is None and not self.new

    def with_spec(self, spec: Spec) -> "TaskRecord":
        """A late end that a planner accepted lapses with the limit that it passed."""
        same = (spec.due, spec.late_by) == (self.spec.due, self.spec.late_by)
        return replace(self, spec=spec, may_end=self.may_end if same else None)

    def caused_by(self, cause: str) -> tuple[str, ...]:
        return self.causes if not cause or cause in self.causes else (*self.causes, cause)[-MAX_CAUSES:]

    def lapsed(self, lapse: Lapse) -> "TaskRecord":
        """The task as one that must be planned again."""
        run, cut = self.run, self.interruption
        if run and lapse.stop is not None:
            worked = self.spec.duration - max(1, run.work_from(lapse.stop))
            cut = Run(run.team, run.start, lapse.stop, with_teams=run.with_teams, pauses=run.pauses, worked=worked)
        causes = self.caused_by(lapse.cause)
        return replace(self, run=None, lapse=lapse, interruption=cut, new=self.slot is None, causes=causes)

    @property
    def named_teams(self) -> list[str]:
        """The teams that the roster must hold for the task's sake."""
        named = [*teams_of(self.slot)] if self.slot else []
        for run in (self.run, self.interruption):
            if run:
                named += (run.team, *run.with_teams)
        return [*named, self.pinned_team] if self.pinned_team else named
