"""What a proof asks: how low can one objective be, while the earlier ones keep within their limits?"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

from replan_solver.model.measures import Measure
from replan_solver.model.problem import Problem
from replan_solver.model.spans import FOREVER, Span
from replan_solver.rules.domains import Domains, Outline, Starts

Objective = Measure | int
"""A measure, or a rank, which stands for the number of dropped tasks of that rank."""


def counts_drops(objective: Objective) -> bool:
    return objective is Measure.DROPPED or not isinstance(objective, Measure)


@dataclass(frozen=True, slots=True)
class Question:
    limits: tuple[tuple[Objective, int], ...]
    goal: Objective
    value: int
    """The goal's value in a known schedule that keeps the limits."""

    @property
    def box(self) -> dict[Objective, int]:
        """The limits of a schedule that would be better than the known one."""
        return {**dict(self.limits), self.goal: self.value - 1}


@dataclass(frozen=True, slots=True)
class Part:
    """Some of the tasks, with the rules among them alone.

    A schedule's measures over a part are at most its measures in all, so a bound for the part holds for the whole.
    """

    problem: Problem
    tasks: tuple[int, ...]
    domains: Domains

    def counted(self, objective: Objective) -> list[int]:
        """The tasks that can add to the objective."""
        if objective is Measure.DROPPED:
            return list(self.tasks)
        if isinstance(objective, Measure):
            return [task for task in self.tasks if self.problem.accepted[task] and self.domains.starts[task]]
        return [task for task in self.tasks if self.problem.tasks[task].rank == objective]


def part_of(rules: Outline, tasks: Iterable[int], box: Mapping[Objective, int]) -> Part:
    """The part with only the slots that no limit of the box rules out by itself."""
    problem, inside = rules.problem, set(tasks)
    reach = min(box.get(Measure.MAX_SHIFT, FOREVER), box.get(Measure.TOTAL_SHIFT, FOREVER))
    if box.get(Measure.SHIFTED) == 0:
        reach = 0
    starts: list[dict[int, Starts]] = [{} for _ in problem.tasks]
    for task in inside:
        starts[task] = rules.starts(task)
        if old := problem.accepted[task]:
            teams = starts[task].keys() & {old.team} if box.get(Measure.REALLOCATED) == 0 else starts[task]
            near = [Span(old.start - reach, old.start + reach + 1)]
            starts[task] = narrowed({team: starts[task][team] for team in teams}, near)
    domains = Domains(tuple(starts), rules.free, rules.links, rules.groups, rules.pools)
    return Part(problem, tuple(sorted(inside)), within(domains, inside))


def within(domains: Domains, tasks: set[int]) -> Domains:
    """With only the links, groups and demands for vehicles among `tasks`."""
    return replace(
        domains,
        links=tuple(link for link in domains.links if link.first in tasks and link.second in tasks),
        groups=tuple(kept for group in domains.groups if len(kept := tuple(tasks.intersection(group))) > 1),
        pools=tuple(
            replace(pool, demand=demand)
            for pool in domains.pools
            if (demand := {task: count for task, count in pool.demand.items() if task in tasks})
        ),
    )


def narrowed(offers: Mapping[int, Starts], allowed: list[Span]) -> dict[int, Starts]:
    """A task's offers, cut down to the starts in `allowed`, which is sorted and disjoint."""
    cut = {
        starts: tuple(Span(max(a.start, b.start), min(a.end, b.end)) for a in starts for b in allowed if a.overlaps(b))
        for starts in set(offers.values())
    }
    return {team: cut[starts] for team, starts in offers.items() if cut[starts]}
