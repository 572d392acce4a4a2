"""The allocation problem: every task keeps its start, and only its team is open."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace

from replan_solver.model.problem import Link, Problem
from replan_solver.model.spans import Span
from replan_solver.rules.cliques import cliques
from replan_solver.rules.domains import Domains, domains
from replan_solver.rules.links import keeps_apart, with_needed
from replan_solver.rules.ways import out_of_reach


@dataclass(frozen=True, slots=True)
class FixedStarts:
    problem: Problem
    domains: Domains
    spans: dict[int, Span]
    """The tasks to allocate, in the order of their starts."""
    able: dict[int, frozenset[int]]
    groups: tuple[tuple[int, ...], ...]
    clashes: tuple[Link, ...]
    """Links that these starts break, so that at most one of the two tasks is done."""
    needs: tuple[Link, ...]
    apart: dict[int, int]
    """For each task, as bits, those that it does not overlap and still cannot share a team with."""

    def rivals(self, tasks: Iterable[int]) -> dict[int, int]:
        """For each task, as bits, itself and those that cannot share its team."""
        found = {task: self.apart[task] for task in tasks}
        for clique in self.cliques(found):
            bits = sum(1 << task for task in clique)
            found.update((task, found[task] | bits) for task in clique)
        return found

    def cliques(self, tasks: Iterable[int]) -> list[tuple[int, ...]]:
        return cliques({task: self.spans[task] for task in tasks})

    def shortages(self, tasks: Collection[int]) -> Iterator[list[int]]:
        """Those of `tasks` that use a pool's vehicles, at each moment at which they ask for more than it has."""
        for pool in self.domains.pools:
            users = {task: self.spans[task] for task in pool.demand if task in tasks}
            for minute in sorted({span.start for span in (*users.values(), *(span for span, _ in pool.taken))}):
                running = [task for task, span in users.items() if span.start <= minute < span.end]
                if sum(pool.demand[task] for task in running) > pool.free_at(minute):
                    yield running


def fixed_starts(problem: Problem, starts: Mapping[int, int] | None = None) -> FixedStarts:
    """By default a task starts where it is pinned, else accepted, else planned, and the backlog is left out.

    A shift with no accepted schedule has no backlog and no reserve.
    """
    if starts is None:
        problem = without_reserve_if_unplanned(problem)
        starts = _usual_starts(problem, with_backlog=not any(problem.accepted))
    reduced = domains(problem)
    spans = {task: problem.tasks[task].span(starts[task]) for task in sorted(starts, key=starts.__getitem__)}
    able = {
        task: frozenset(
            [team for team, offered in reduced.starts[task].items() for low, high in offered if low <= start < high]
        )
        for task, start in starts.items()
    }
    groups = (tuple(task for task in group if task in spans) for group in reduced.groups)
    links = [link for link in reduced.links if link.first in spans and link.second in spans]
    apart, barred = dict.fromkeys(spans, 0), [(link.first, link.second, None) for link in links if link.other_team]
    for first, second, team in (*barred, *(out_of_reach(problem, starts) if problem.travel else ())):
        if team is None:
            apart[first], apart[second] = apart[first] | 1 << second, apart[second] | 1 << first
        else:
            able[first] -= {team}
    return FixedStarts(
        problem,
        reduced,
        spans,
        able,
        groups=tuple(group for group in groups if len(group) > 1),
        clashes=tuple(
            link for link in links if not keeps_apart(problem, link, starts[link.first], starts[link.second])
        ),
        needs=tuple(link for link in links if link.needs),
        apart=apart,
    )


def at_earliest(problem: Problem) -> FixedStarts:
    return fixed_starts(problem, {index: task.earliest for index, task in enumerate(problem.tasks) if not task.fact})


def without_reserve_if_unplanned(problem: Problem) -> Problem:
    if any(problem.accepted):
        return problem
    return replace(problem, teams=tuple(replace(team, reserve=False) for team in problem.teams))


def _usual_starts(problem: Problem, *, with_backlog: bool) -> dict[int, int]:
    ahead = {index for index, task in enumerate(problem.tasks) if task.fact is None}
    due = (
        i for i in ahead if with_backlog or problem.accepted[i] or problem.tasks[i].causes or problem.tasks[i].pinned
    )
    needs = [link for link in problem.links if link.needs and link.first in ahead]
    starts = {}
    for index in sorted(with_needed(due, needs)):
        task, slot = problem.tasks[index], problem.accepted[index]
        usual = task.planned if slot is None else slot.start
        starts[index] = usual if task.pinned_start is None else task.pinned_start
    return starts
