"""Reduces a problem to what a solver must decide.

Every rule that concerns one task alone, and everything that the past imposes, folds into the starts that each team
can offer that task. What remains: each team's sequence with its travel, links, groups and vehicle pools.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import lru_cache

from replan_solver.model.problem import Link, Problem, Task
from replan_solver.model.spans import FOREVER, Span, subtract
from replan_solver.rules.calendar import team_outages
from replan_solver.rules.groups import settled_team
from replan_solver.rules.links import lags, live_links
from replan_solver.rules.vehicles import Pool, owners, pools

Starts = tuple[Span, ...]
"""A set of start minutes, as sorted half-open spans."""


@dataclass(frozen=True, slots=True)
class Domains:
    """A schedule is valid exactly when it keeps the facts and the rest obeys these."""

    starts: tuple[dict[int, Starts], ...]
    """For each task, the teams that can do it and when. Empty for a fact, and for a task that nobody can do."""
    free: tuple[tuple[Span, ...], ...]
    """For each team, when it works and is neither out nor busy with a fact. Empty for a team that may not be used."""
    links: tuple[Link, ...]
    groups: tuple[tuple[int, ...], ...]
    pools: tuple[Pool, ...]
    """Links, merged groups and pools name no facts."""


@dataclass(frozen=True, slots=True)
class Outline:
    """`Domains` before tasks and teams are paired, which takes time in proportion to the product of their numbers."""

    problem: Problem
    able: tuple[frozenset[int], ...]
    room: tuple[tuple[Span, ...], ...]
    """For each task, the teams that may do it, and the spans of which one must hold all of it."""
    free: tuple[tuple[Span, ...], ...]
    links: tuple[Link, ...]
    groups: tuple[tuple[int, ...], ...]
    pools: tuple[Pool, ...]

    def starts(self, task: int) -> dict[int, Starts]:
        """Most teams have the same free time, and then share their answer."""
        old, known, found = self.problem.accepted[task], {}, {}
        for team in sorted(self.able[task]):
            key = (
                self.free[team],
                old.start if old and old.team == team and old.start < self.problem.not_before else None,
            )
            if key not in known:
                known[key] = tuple(self._starts(task, *key))
            if starts := known[key]:
                found[team] = starts
        return found

    def _starts(self, task: int, free: tuple[Span, ...], accepted: int | None) -> Iterator[Span]:
        duration, not_before = self.problem.tasks[task].duration, self.problem.not_before
        for part in self.room[task]:
            for span in free:
                if span.end > part.start and span.start < part.end:
                    low, high = max(span.start, part.start), min(span.end, part.end) - duration + 1
                    if accepted is not None and low <= accepted < min(high, not_before):
                        yield Span(accepted, accepted + 1)
                    if max(low, not_before) < high:
                        yield Span(max(low, not_before), high)


def domains(problem: Problem, called_in: Collection[int] = ()) -> Domains:
    """`called_in` names the reserve teams that may be used."""
    rules = outline(problem, called_in)
    starts = tuple(rules.starts(task) for task in range(len(problem.tasks)))
    return Domains(starts, rules.free, rules.links, rules.groups, rules.pools)


def outline(problem: Problem, called_in: Collection[int] = ()) -> Outline:
    groups = problem.merged_groups
    shared = pools(problem)
    owned = owners(problem)
    settled = {task: team for group in groups if (team := settled_team(problem, group)) is not None for task in group}
    barred: dict[int, list[Span]] = defaultdict(list)
    for pool in shared:
        for index, count in pool.demand.items():
            short = [span for span, taken in pool.taken if pool.size - taken < count]
            barred[index] += short if count <= pool.size else [Span(-FOREVER, FOREVER)]
    links, taken_teams = [], defaultdict(set)
    for link in live_links(problem):
        (least, most), first, second = lags(problem, link), problem.tasks[link.first], problem.tasks[link.second]
        if (fact := first.fact or second.fact) is None:
            links.append(link)
            continue
        index, low, high = (link.second, least, most) if first.fact else (link.first, -most, -least)
        end = fact.start + high + problem.tasks[index].duration
        barred[index] += [Span(-FOREVER, fact.start + low), Span(end, FOREVER)]
        if link.other_team:
            taken_teams[index].add(fact.team)

    able = []
    for index, task in enumerate(problem.tasks):
        limits = [owned[vehicle] for vehicle in task.vehicles if vehicle in owned]
        limits += [{only} for only in (task.pinned_team, settled.get(index)) if only is not None]
        teams = task.teams.intersection(*limits) if limits else task.teams
        teams = teams - taken_teams[index] if index in taken_teams else teams
        able.append(teams if task.fact is None else frozenset())
    open_groups = (tuple(task for task in group if problem.tasks[task].fact is None) for group in groups)
    return Outline(
        problem,
        able=tuple(able),
        room=tuple(_room(problem, task, barred[index]) for index, task in enumerate(problem.tasks)),
        free=_free_time(problem, called_in),
        links=tuple(links),
        groups=tuple(group for group in open_groups if len(group) > 1),
        pools=tuple(shared),
    )


def allows(starts: Starts, minute: int) -> bool:
    return any(span.start <= minute < span.end for span in starts)


def _free_time(problem: Problem, called_in: Collection[int]) -> tuple[tuple[Span, ...], ...]:
    busy = [[outage.span for outage in team_outages(problem, team)] for team in range(len(problem.teams))]
    for task in problem.tasks:
        if task.fact is not None:
            busy[task.fact.team].append(task.span(task.fact.start))
    return tuple(
        () if team.reserve and index not in called_in else _left(team.hours, tuple(busy[index]))
        for index, team in enumerate(problem.teams)
    )


@lru_cache(maxsize=4096)
def _left(hours: tuple[Span, ...], busy: tuple[Span, ...]) -> tuple[Span, ...]:
    """An explanation asks about the same teams hundreds of times."""
    return tuple(subtract(hours, busy))


def _room(problem: Problem, task: Task, barred: list[Span]) -> tuple[Span, ...]:
    first, last = task.earliest, task.latest
    if task.pinned_start is not None:
        first, last = max(first, task.pinned_start), min(last, task.pinned_start)
    if first > last:
        return ()
    window = Span(first, last + task.duration)
    holes = barred + [closure.span for location in task.locations for closure in problem.locations[location].closures]
    return tuple(subtract([window], holes)) if holes else (window,)
