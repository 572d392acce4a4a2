"""Draws seeded disruptions for any problem with an accepted schedule: the paper's eight kinds, and two more."""

from dataclasses import replace
from enum import StrEnum
from random import Random

from replan_solver.generate.incidents import Absence, Breakdown, Closure, Delay, Disruption, suffer
from replan_solver.model.problem import Location, Outage, Problem, Vehicle
from replan_solver.model.spans import FOREVER, Span
from replan_solver.rules.vehicles import owners


class Kind(StrEnum):
    FEW = "few"
    LONG = "long"
    MANY = "many"
    MANY_TEAMS = "many-teams"
    ALL_TEAMS = "all-teams"
    ONE_DROPPED = "one-dropped"
    TWO_DROPPED = "two-dropped"
    DELAY = "delay"
    CLOSURE = "closure"
    BREAKDOWN = "breakdown"


PAPER_KINDS = tuple(kind for kind in Kind if kind not in (Kind.CLOSURE, Kind.BREAKDOWN))

_SHORT = (15, 30, 60, 120)
_LONG = (120, 240, 360)
_DELAYS = (15, 30, 45, 60)
_CLOSURES = (30, 60, 120)
_BREAKDOWNS = (60, 120, 240)
_TASKS_PER_DELAY = 10
"""Up to one task in this many is late. The paper does not say how it draws delays."""


def disrupt(problem: Problem, kind: Kind | str, seed: int, *, within: Span | None = None) -> Problem:
    """`problem` after one disruption of `kind`. Like the paper's, an absence may happen to hit no task."""
    problem = equip(problem, Kind(kind))
    return suffer(problem, draw(problem, Kind(kind), seed, within=within))


def advance(problem: Problem, minute: int, notice: int = 0) -> Problem:
    """`problem` at `minute`, if all went as accepted until then. Advance first, then disrupt."""
    tasks = tuple(
        task.begun_in(slot) if slot and task.fact is None and slot.start < minute else task
        for task, slot in zip(problem.tasks, problem.accepted, strict=True)
    )
    return replace(problem, tasks=tasks, not_before=minute + notice)


def equip(problem: Problem, kind: Kind) -> Problem:
    """Gives a problem that has nothing to close one location, and one that has nothing to break a vehicle per team."""
    if kind is Kind.CLOSURE and not problem.locations:
        tasks = tuple(replace(task, locations=(0,)) for task in problem.tasks)
        return replace(problem, tasks=tasks, locations=(Location("yard", "the yard"),))
    if kind is Kind.BREAKDOWN and not problem.vehicles:
        teams = tuple(replace(team, vehicle=index) for index, team in enumerate(problem.teams))
        trucks = tuple(Vehicle(f"truck-{team.id}", f"{team.name}'s truck", "truck") for team in teams)
        return replace(problem, teams=teams, vehicles=trucks)
    return problem


def draw(problem: Problem, kind: Kind, seed: int, *, within: Span | None = None) -> list[Disruption]:
    """The disruptions of one draw. They start `within` a span: by default that of the tasks still to begin.

    Raises ValueError where there is nothing to disrupt.
    """
    return _Draw(problem, kind, seed, within).disruptions()


class _Draw:
    def __init__(self, problem: Problem, kind: Kind, seed: int, within: Span | None) -> None:
        self.problem, self.kind, self.seed = problem, kind, seed
        self.random = Random(f"{kind}/{seed}")
        self.ahead = {
            index: slot
            for index, (task, slot) in enumerate(zip(problem.tasks, problem.accepted, strict=True))
            if slot and task.fact is None and slot.start >= problem.not_before
            if within is None or within.start <= slot.start < within.end
        }
        if not self.ahead:
            raise ValueError("no scheduled task is still to begin, so there is nothing to disrupt")
        first = min(slot.start for slot in self.ahead.values())
        last = max(slot.start + problem.tasks[index].duration for index, slot in self.ahead.items())
        self.horizon = Span(max(within.start, problem.not_before), within.end) if within else Span(first, last)
        self.teams = sorted({slot.team for slot in problem.accepted if slot})
        self.count = 0

    def disruptions(self) -> list[Disruption]:
        every, half = len(self.teams), max(1, len(self.teams) // 2)
        match self.kind:
            case Kind.FEW:
                return self._absences((1, 2), (1, half), _SHORT, "meeting")
            case Kind.LONG:
                return self._absences((1, 3), (1, 1), _LONG, "training")
            case Kind.MANY:
                return self._absences((5, 10), (1, every), _SHORT, "briefing")
            case Kind.MANY_TEAMS:
                return self._absences((1, 1), (half, every), _SHORT, "safety meeting")
            case Kind.ALL_TEAMS:
                return self._absences((1, 1), (every, every), _SHORT, "fire drill")
            case Kind.ONE_DROPPED:
                return [self._sickness(1)]
            case Kind.TWO_DROPPED:
                return [self._sickness(min(2, every))]
            case Kind.DELAY:
                return self._delays()
            case Kind.CLOSURE:
                return [self._closure()]
            case Kind.BREAKDOWN:
                return [self._breakdown()]

    def _absences(
        self, outages: tuple[int, int], teams: tuple[int, int], minutes: tuple[int, ...], reason: str
    ) -> list[Disruption]:
        return [
            Absence(
                self._some_teams(self.random.randint(*teams)),
                self._outage(self.random.randrange(*self.horizon), self.random.choice(minutes), reason),
            )
            for _ in range(self.random.randint(*outages))
        ]

    def _sickness(self, count: int) -> Absence:
        teams = self._some_teams(count)
        # From the first window on, or a repair could hand the team a task just before its absence.
        start = max(self.problem.not_before, min(self.problem.tasks[task].earliest for task in self.ahead))
        end = max((hours.end for team in teams for hours in self.problem.teams[team].hours), default=0)
        end = min(max(end, self.horizon.end), FOREVER)
        return Absence(teams, self._outage(start, end - start, "sickness"))

    def _delays(self) -> list[Disruption]:
        count = self.random.randint(1, max(1, len(self.ahead) // _TASKS_PER_DELAY))
        return [
            Delay(task, self.ahead[task].start + self.random.choice(_DELAYS), self._cause())
            for task in sorted(self.random.sample(sorted(self.ahead), count))
        ]

    def _closure(self) -> Closure:
        uses = [(task, place) for task in self.ahead for place in self.problem.tasks[task].locations]
        if not uses:
            raise ValueError("no task that is still to begin names a location, so there is nothing to close")
        task, place = self.random.choice(uses)
        other = self.random.choice(uses)[1]
        return Closure(tuple(sorted({place, other})), self._outage_during(task, _CLOSURES, "wind"))

    def _breakdown(self) -> Breakdown:
        owned = owners(self.problem)
        pool: dict[str, list[int]] = {}
        for index, vehicle in enumerate(self.problem.vehicles):
            if index not in owned:
                pool.setdefault(vehicle.kind, []).append(index)
        uses = []
        for index, slot in self.ahead.items():
            task, own = self.problem.tasks[index], self.problem.teams[slot.team].vehicle
            drawn = [self.random.choice(pool[kind]) for kind in task.kinds if kind in pool]
            uses += [(index, used) for used in (*task.vehicles, *drawn, own) if used is not None]
        if not uses:
            raise ValueError("no task that is still to begin uses a vehicle, so there is nothing to break")
        index, broken = self.random.choice(uses)
        return Breakdown(broken, self._outage_during(index, _BREAKDOWNS, "hydraulic leak"))

    def _some_teams(self, count: int) -> tuple[int, ...]:
        return tuple(sorted(self.random.sample(self.teams, count)))

    def _outage_during(self, task: int, minutes: tuple[int, ...], reason: str) -> Outage:
        length = self.random.choice(minutes)
        start = self.ahead[task].start - self.random.randrange(length)
        return self._outage(max(start, self.horizon.start, self.problem.not_before), length, reason)

    def _outage(self, start: int, minutes: int, reason: str) -> Outage:
        return Outage(Span(start, start + minutes), self._cause(), reason)

    def _cause(self) -> str:
        self.count += 1
        return f"{self.kind}-{self.seed}-{self.count}"
