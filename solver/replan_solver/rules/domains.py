"""Reduces a problem to what a solver must decide.

Every rule that concerns one task alone, and everything that the past imposes, folds into the starts that each team
can offer that task. What remains: each team's sequence with its travel and breaks, links, groups and vehicle pools.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from functools import lru_cache

from replan_solver.model.problem import Link, Problem, Task
from replan_solver.model.spans import FOREVER, Span, intersect, merge, subtract
from replan_solver.rules.calendar import team_outages
from replan_solver.rules.groups import settled_team
from replan_solver.rules.links import lags, live_links
from replan_solver.rules.rests import owed
from replan_solver.rules.resuming import Mode, Rest, chains, modes
from replan_solver.rules.teams import together
from replan_solver.rules.vehicles import Pool, owners, pools

Starts = tuple[Span, ...]
"""A set of start minutes, as sorted half-open spans."""


@dataclass(frozen=True, slots=True)
class Domains:
    """A schedule is valid exactly when it keeps the facts and the rest obeys these."""

    starts: tuple[dict[int, Starts], ...]
    """For each task, the teams that can do it and when. Empty for a fact, and for a task that nobody can do."""
    free: tuple[tuple[Span, ...], ...]
    """For each team, when it works and is neither out nor busy with a fact. Empty for a team that may not be used.
    It takes in the gaps that a task may pause over."""
    links: tuple[Link, ...]
    groups: tuple[tuple[int, ...], ...]
    pools: tuple[Pool, ...]
    """Links, merged groups and pools name no facts."""
    outline: "Outline"
    """For the leads, the breaks and the ways to pause."""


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
    leads: tuple[frozenset[int], ...]
    """For each task, those of `able` that may lead it: all, where it needs one team."""
    working: tuple[tuple[Span, ...], ...]
    """`free` without the gaps."""
    rests: dict[int, tuple[Rest, ...]]
    limits: dict[int, tuple[int, int]]
    """For each task that may pause, its last start and its first end. A task of one length needs only `room`."""
    _modes: dict[int, dict[int, dict[Mode, Starts]]] = field(default_factory=dict, compare=False)

    def starts(self, task: int) -> dict[int, Starts]:
        """Most teams have the same free time, and then share their answer."""
        if task in self.limits:
            ways = self.modes(task).items()
            return {team: tuple(merge(span for starts in own.values() for span in starts)) for team, own in ways}
        known, found, stays = {}, {}, self._stays(task)
        for team in sorted(self.able[task]):
            key = (self.working[team], stays.get(team))
            if key not in known:
                known[key] = tuple(self._starts(task, *key))
            if starts := known[key]:
                found[team] = starts
        count = self.problem.tasks[task].teams_needed
        return found if count == 1 else together(found, count, self.leads[task])

    def modes(self, task: int) -> dict[int, dict[Mode, Starts]]:
        """For a task that may pause: by team, the starts that go with each way to do so, and with none."""
        if task not in self._modes:
            room, stays, known, found = self.room[task], self._stays(task), {}, {}
            for team in sorted(self.able[task]) if room else ():
                key = (chains(self.problem, team), self.rests.get(team, ()), self.free[team], stays.get(team))
                if key not in known:
                    ways = modes(*key[:2], self.problem.tasks[task].duration, Span(room[0].start, room[-1].end))
                    cut = ((m, intersect(at, self._paused_starts(task, m.pause, *key[2:]))) for m, at in ways.items())
                    known[key] = {mode: tuple(starts) for mode, starts in cut if starts}
                if known[key]:
                    found[team] = known[key]
            self._modes[task] = found
        return self._modes[task]

    def _stays(self, task: int) -> dict[int, int]:
        """By team, the start that the task has and could not be given anew."""
        old = self.problem.accepted[task]
        return dict.fromkeys(old.teams, old.start) if old and old.start < self.problem.not_before else {}

    def _paused_starts(self, task: int, pause: int, free: tuple[Span, ...], accepted: int | None) -> list[Span]:
        last_start, first_end = self.limits[task]
        allowed = Span(first_end - self.problem.tasks[task].duration - pause, last_start + 1)
        return intersect(self._starts(task, free, accepted, pause), [allowed])

    def _starts(self, task: int, free: tuple[Span, ...], accepted: int | None, pause: int = 0) -> Iterator[Span]:
        duration, not_before = self.problem.tasks[task].duration + pause, self.problem.not_before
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
    return Domains(starts, rules.free, rules.links, rules.groups, rules.pools, rules)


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
    links, taken_teams = [], defaultdict[int, set[int]](set)
    limits = {index: (_window(task)[1], -FOREVER) for index, task in enumerate(problem.tasks) if task.may_pause}
    for link in live_links(problem):
        (least, most), first, second = lags(problem, link), problem.tasks[link.first], problem.tasks[link.second]
        if (fact := first.fact or second.fact) is None:
            links.append(link)
            continue
        index, low, high = (link.second, least, most) if first.fact else (link.first, -most, -least)
        start, end = fact.start + low, fact.start + high + problem.tasks[index].duration
        if index in limits and (link.to_end if first.fact else link.from_end):
            limits[index] = (limits[index][0], max(limits[index][1], start + problem.tasks[index].duration))
            start = -FOREVER
        elif index in limits:
            limits[index], end = (min(limits[index][0], fact.start + high), limits[index][1]), FOREVER
        barred[index] += [Span(-FOREVER, start), Span(end, FOREVER)]
        if link.other_team:
            taken_teams[index].update(fact.teams)

    able, leads = [], []
    for index, task in enumerate(problem.tasks):
        allowed = [owned[vehicle] for vehicle in task.vehicles if vehicle in owned]
        allowed += [{only} for only in (task.pinned_team, settled.get(index)) if only is not None]
        teams = task.teams if task.fact is None else frozenset()
        teams = teams - taken_teams[index] if index in taken_teams else teams
        leads.append(teams.intersection(*allowed) if allowed else teams)
        able.append(leads[-1] if task.teams_needed == 1 else teams)
    working = _free_time(problem, called_in)
    open_groups = (tuple(task for task in group if problem.tasks[task].fact is None) for group in groups)
    return Outline(
        problem,
        able=tuple(able),
        room=tuple(_room(problem, task, barred[index]) for index, task in enumerate(problem.tasks)),
        free=_free_time(problem, called_in, with_gaps=True) if limits else working,
        links=tuple(links),
        groups=tuple(group for group in open_groups if len(group) > 1),
        pools=tuple(shared),
        leads=tuple(leads),
        working=working,
        rests=owed(problem),
        limits=limits,
    )


def allows(starts: Starts, minute: int) -> bool:
    return any(span.start <= minute < span.end for span in starts)


def _free_time(
    problem: Problem, called_in: Collection[int], *, with_gaps: bool = False
) -> tuple[tuple[Span, ...], ...]:
    busy = [[outage.span for outage in team_outages(problem, team)] for team in range(len(problem.teams))]
    for task in problem.tasks:
        if task.fact is not None:
            for doer in task.fact.teams:
                busy[doer].append(task.during(task.fact))

    def hours(team: int) -> tuple[Span, ...]:
        if with_gaps:
            return tuple(Span(chain[0].start, chain[-1].end) for chain in chains(problem, team) if chain)
        return problem.teams[team].hours

    return tuple(
        () if team.reserve and index not in called_in else _left(hours(index), tuple(busy[index]))
        for index, team in enumerate(problem.teams)
    )


@lru_cache(maxsize=4096)
def _left(hours: tuple[Span, ...], busy: tuple[Span, ...]) -> tuple[Span, ...]:
    """An explanation asks about the same teams hundreds of times."""
    return tuple(subtract(hours, busy))


def _window(task: Task) -> tuple[int, int]:
    if task.pinned_start is None:
        return task.earliest, task.latest
    return max(task.earliest, task.pinned_start), min(task.latest, task.pinned_start)


def _room(problem: Problem, task: Task, barred: list[Span]) -> tuple[Span, ...]:
    first, last = _window(task)
    if first > last:
        return ()
    window = task.reach(first, last)
    holes = barred + [closure.span for location in task.locations for closure in problem.locations[location].closures]
    return tuple(subtract([window], holes)) if holes else (window,)
