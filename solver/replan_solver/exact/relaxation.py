"""Some of the tasks, with the rules among them alone. Every schedule of the whole gives one of these."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from replan_solver.exact.question import DELAYS, SHIFTS, Limits, of_each_term
from replan_solver.model.measures import Measure
from replan_solver.model.overtime import starts_beyond
from replan_solver.model.problem import Problem, Travel
from replan_solver.model.spans import FOREVER, Span, subtract
from replan_solver.rules.domains import Domains, Outline, Starts

_MOST_CELLS = 10**8
"""Of short cuts times the cells of the matrix: a third of a second."""


@dataclass(frozen=True, slots=True)
class Relaxation:
    """A measure that tasks have by themselves is no higher here than in the whole, so its bounds hold there."""

    problem: Problem
    tasks: tuple[int, ...]
    domains: Domains

    @classmethod
    def of(cls, rules: Outline, tasks: Iterable[int], limits: Limits) -> "Relaxation":
        """With only the slots that no limit rules out by itself."""
        problem, most = rules.problem, of_each_term(limits)
        reach = {
            kind: 0 if most.get(kind.tasks) == 0 else min(most.get(name, 2 * FOREVER) for name in kind[1:3])
            for kind in (SHIFTS, DELAYS)
            if not most.keys().isdisjoint(kind[:3])
        }
        starts = {task: rules.starts(task) for task in tasks}
        for task, teams in starts.items():
            if (old := problem.accepted[task]) and most.get(Measure.REALLOCATED) == 0:
                teams = {team: teams[team] for team in teams.keys() & {*old.teams}}
            for kind, minutes in reach.items():
                first, last = kind.target(problem, task)
                teams = narrowed(teams, [Span(first - minutes, last + minutes + 1)])
            if Measure.OVERTIME in most:
                teams = _within_overtime(problem, task, teams, most[Measure.OVERTIME])
            starts[task] = teams
        return cls(problem, tuple(sorted(starts)), only(rules, starts, len(problem.tasks)))

    def with_short_cuts(self, *, always: bool = False) -> tuple[Problem, bool]:
        """The problem for a `Model`, and whether that is `relaxed`: where a task left out has a location, or `always`.
        A way may then lead through any task."""
        problem, travel, inside = self.problem, self.problem.travel, set(self.tasks)
        ends = {index: travel.ends(task.locations) for index, task in enumerate(problem.tasks) if not task.fact}
        cuts = {
            index: (travel.rows[a], travel.rows[b], problem.tasks[index].duration)
            for index, (a, b) in ends.items()
            if a is not None and b is not None
        }
        if not cuts or (cuts.keys() <= inside and not always):
            return problem, False
        located = set(cuts.values())
        if len(located) * len(travel.locations) ** 2 > _MOST_CELLS:
            return replace(problem, travel=Travel()), True
        ways = np.array(travel.minutes, np.int64)
        for first, last, duration in located:
            np.minimum(ways, ways[:, [first]] + (ways[last] + duration), out=ways)
        return replace(problem, travel=Travel(travel.locations, tuple(map(tuple, ways.tolist())))), True


def only(rules: Outline | Domains, starts: Mapping[int, dict[int, Starts]], size: int) -> Domains:
    """Domains for the tasks in `starts`, of `size` in all, with the links, groups and vehicles among them."""
    return Domains(
        tuple([starts.get(task, {}) for task in range(size)]),
        rules.free,
        tuple(link for link in rules.links if link.first in starts and link.second in starts),
        tuple(kept for group in rules.groups if len(kept := tuple(filter(starts.__contains__, group))) > 1),
        tuple(
            replace(pool, demand=demand)
            for pool in rules.pools
            if (demand := {task: count for task, count in pool.demand.items() if task in starts})
        ),
        rules.outline if isinstance(rules, Domains) else rules,
    )


def _within_overtime(problem: Problem, task: int, teams: dict[int, Starts], most: int) -> dict[int, Starts]:
    left = {}
    for team, starts in teams.items():
        holes = starts_beyond(problem.teams[team], problem.tasks[task].duration, most)
        if own := tuple(subtract(starts, holes)) if holes else starts:
            left[team] = own
    return left


def narrowed(teams: Mapping[int, Starts], allowed: list[Span]) -> dict[int, Starts]:
    """A task's start domains, cut down to the starts in `allowed`, which is sorted and disjoint."""
    cut = {
        starts: tuple(Span(max(a.start, b.start), min(a.end, b.end)) for a in starts for b in allowed if a.overlaps(b))
        for starts in set(teams.values())
    }
    return {team: cut[starts] for team, starts in teams.items() if cut[starts]}
