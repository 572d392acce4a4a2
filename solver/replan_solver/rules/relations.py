"""What ties tasks to each other: merged groups, the links in force, and the vehicles that they share."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from itertools import pairwise

from replan_solver.problem import Link, Outage, Problem
from replan_solver.spans import Span, merge


def merged_groups(problem: Problem) -> list[tuple[int, ...]]:
    """Same-team groups of two tasks or more, after those that share a task have merged."""
    group_of: dict[int, set[int]] = {}
    for group in problem.groups:
        members = set(group).union(*(group_of.get(task, ()) for task in group))
        group_of.update(dict.fromkeys(members, members))
    distinct = {id(members): members for members in group_of.values() if len(members) > 1}
    return sorted(tuple(sorted(members)) for members in distinct.values())


def settled_team(problem: Problem, group: tuple[int, ...]) -> int | None:
    """The team that began the group's latest running or finished task. The rest of the group must follow it."""
    facts = [fact for task in group if (fact := problem.tasks[task].fact) is not None]
    return max(facts, key=lambda fact: (fact.start, fact.team)).team if facts else None


def live_links(problem: Problem) -> list[Link]:
    """The links whose second task has not begun."""
    return [link for link in problem.links if problem.tasks[link.second].fact is None]


def owners(problem: Problem) -> dict[int, set[int]]:
    """The teams that have each vehicle as their own."""
    found = defaultdict(set)
    for index, team in enumerate(problem.teams):
        if team.vehicle is not None:
            found[team.vehicle].add(index)
    return dict(found)


def team_outages(problem: Problem, team: int) -> tuple[Outage, ...]:
    """The team's absences, and the breakdowns of its own vehicle."""
    vehicle = problem.teams[team].vehicle
    return problem.teams[team].outages + (() if vehicle is None else problem.vehicles[vehicle].outages)


@dataclass(frozen=True, slots=True)
class Pool:
    """Vehicles that tasks take turns on: those of one kind, or one that tasks name."""

    name: str
    vehicles: tuple[int, ...]
    demand: dict[int, int]
    """How many each task needs, for the tasks that need any and are not facts."""
    taken: tuple[tuple[Span, int], ...]
    """Disjoint sorted spans, with how many of the vehicles are broken or held by facts. Never more than there are."""
    named: bool = False

    @property
    def size(self) -> int:
        return len(self.vehicles)

    def free_at(self, minute: int) -> int:
        return self.size - sum(count for span, count in self.taken if span.start <= minute < span.end)


def pools(problem: Problem) -> list[Pool]:
    """Every pool that a task still to be done draws on."""
    owned = owners(problem)
    of_kind: dict[str, Counter[int]] = defaultdict(Counter)
    of_vehicle: dict[int, Counter[int]] = defaultdict(Counter)
    for index, task in enumerate(problem.tasks):
        for kind in task.kinds:
            of_kind[kind][index] += 1
        for vehicle in set(task.vehicles):
            of_vehicle[vehicle][index] = 1
            if vehicle not in owned:
                of_kind[problem.vehicles[vehicle].kind][index] += 1
    found = [_pool(problem, problem.vehicles[v].name, (v,), of_vehicle[v], named=True) for v in sorted(of_vehicle)]
    for kind in sorted(of_kind):
        members = tuple(v for v, vehicle in enumerate(problem.vehicles) if vehicle.kind == kind and v not in owned)
        found.append(_pool(problem, kind, members, of_kind[kind], named=False))
    return [pool for pool in found if pool.demand]


def _pool(problem: Problem, name: str, vehicles: tuple[int, ...], demand: Counter[int], *, named: bool) -> Pool:
    uses = [(span, 1) for v in vehicles for span in merge(outage.span for outage in problem.vehicles[v].outages)]
    open_demand = {}
    for index, count in demand.items():
        task = problem.tasks[index]
        if task.fact is None:
            open_demand[index] = count
        else:
            uses.append((task.span(task.fact.start), count))
    taken = tuple((span, min(count, len(vehicles))) for span, count in profile(uses) if vehicles)
    return Pool(name, vehicles, open_demand, taken, named)


def profile(uses: list[tuple[Span, int]]) -> list[tuple[Span, int]]:
    """The sum of the uses over time, as disjoint sorted spans where it is above zero."""
    steps: Counter[int] = Counter()
    for span, count in uses:
        steps[span.start] += count
        steps[span.end] -= count
    level, levels = 0, []
    for start, end in pairwise(sorted(steps)):
        level += steps[start]
        if level > 0:
            levels.append((Span(start, end), level))
    return levels
