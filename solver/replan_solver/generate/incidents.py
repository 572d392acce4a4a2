"""The four things that go wrong in a plant, and what each does to a problem."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import TypeVar

from replan_solver.model.problem import Outage, Problem, Slot

_Item = TypeVar("_Item")


@dataclass(frozen=True, slots=True)
class Absence:
    teams: tuple[int, ...]
    outage: Outage


@dataclass(frozen=True, slots=True)
class Closure:
    locations: tuple[int, ...]
    outage: Outage


@dataclass(frozen=True, slots=True)
class Breakdown:
    vehicle: int
    outage: Outage


@dataclass(frozen=True, slots=True)
class Delay:
    """A task's part arrives at `start`, later than planned."""

    task: int
    start: int
    cause: str


Disruption = Absence | Closure | Breakdown | Delay


def suffer(problem: Problem, disruptions: Iterable[Disruption]) -> Problem:
    for disruption in disruptions:
        match disruption:
            case Absence(teams, outage):
                away = {i: replace(problem.teams[i], outages=(*problem.teams[i].outages, outage)) for i in teams}
                problem = replace(problem, teams=_with(problem.teams, away))
            case Closure(locations, outage):
                places = problem.locations
                closed = {i: replace(places[i], closures=(*places[i].closures, outage)) for i in locations}
                problem = replace(problem, locations=_with(places, closed))
            case Breakdown(vehicle, outage):
                broken = replace(problem.vehicles[vehicle], outages=(*problem.vehicles[vehicle].outages, outage))
                problem = replace(problem, vehicles=_with(problem.vehicles, {vehicle: broken}))
            case Delay():
                problem = _delayed(problem, disruption)
    return problem


def _delayed(problem: Problem, delay: Delay) -> Problem:
    """As in the paper's scenarios, the accepted start moves with the part, and the clashes there are the damage."""
    task, slot, start = problem.tasks[delay.task], problem.accepted[delay.task], delay.start
    late = replace(task, planned=start, earliest=start, causes=(*task.causes, delay.cause))
    if start > task.latest:
        due = None if task.due is None else start + task.duration
        late = replace(late, latest=start + task.latest - task.last_on_time, due=due)
    return replace(
        problem,
        tasks=_with(problem.tasks, {delay.task: late}),
        accepted=_with(problem.accepted, {delay.task: Slot.of(slot.teams, start) if slot else None}),
    )


def _with(items: tuple[_Item, ...], changed: dict[int, _Item]) -> tuple[_Item, ...]:
    return tuple(changed.get(index, item) for index, item in enumerate(items))
