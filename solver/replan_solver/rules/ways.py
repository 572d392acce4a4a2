"""Travel as an explanation sees it: which ways may be too long, and which other tasks could shorten them."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import replace
from functools import cache, lru_cache, partial
from itertools import permutations, product
from typing import NamedTuple

import numpy as np

from replan_solver.model.problem import Problem, Task, Travel
from replan_solver.model.routes import Stop, fixed_stops, stop_of
from replan_solver.rules.factors import Factor, Kind, Scene


class Way(NamedTuple):
    teams: frozenset[int]
    source: Stop
    to: Stop
    """The first as early as it can be, and the second as late."""


def factors(s: Scene) -> Iterator[Factor]:
    """One for each pair of locations. Its detail holds the pairs of stops that may lie too close, or the closest."""
    problem, found = s.problem, defaultdict(list)
    # A stop with no location puts off the travel, so then any way may be too long.
    put_off = any(_nowhere(problem, task) for task in problem.tasks)
    for teams, (source, source_late), (to_early, to) in _pairs(s) if problem.travel else ():
        minutes, gap = problem.travel.between(source.ends, to.begins), to_early.span.start - source_late.span.end
        if teams and minutes and source.span.end <= to.span.start and (gap < minutes or put_off):
            found[source.ends, to.begins].append((gap < minutes, -gap, Way(teams, source, to)))
    for ends, entries in found.items():
        ways = [way for tight, _, way in entries if tight] or [max(entries, key=lambda entry: entry[1])[2]]
        tasks = dict.fromkeys(stop.task for way in ways for stop in (way.source, way.to) if stop.task is not None)
        yield Factor(Kind.TRAVEL, partial(_without_way, *ends), tuple(tasks), None, tuple(ways))


def out_of_reach(problem: Problem, starts: Mapping[int, int]) -> Iterator[tuple[int, int, int | None]]:
    """What no short cut can mend: two tasks too far apart for any team, or one task twice and a team too far away."""
    stops: list[tuple[Stop, int | None]] = [(stop_of(problem, task, start), None) for task, start in starts.items()]
    stops += [(stop, team) for team, own in fixed_stops(problem).items() for stop in own]
    stops.sort(key=lambda entry: entry[0].span)
    travel, quicker = problem.travel, _short_cuts(problem, starts)
    for source, team in (entry for entry in stops if entry[0].ends is not None):
        horizon = source.span.end + max(travel.minutes[travel.rows[source.ends or 0]])
        for to, other in stops[bisect_left(stops, source.span.end, key=lambda entry: entry[0].span.start) :]:
            if to.span.start >= horizon:
                break
            if to.span.start - source.span.end < travel.between(source.ends, to.begins) and None in (team, other):
                tasks = [stop.task or 0 for stop in (source, to) if not stop.fixed]
                yield tasks[0], tasks[-1], other if team is None else team
            if to.fixed or to.task in quicker:
                horizon = min(horizon, to.span.end)


def stepping_stones(problem: Problem, tasks: Collection[int], others: Collection[int]) -> set[int]:
    """The `others` that a schedule of `tasks` may need. It stays valid without the rest of them.

    They are the short cuts, and any that can bring a team near before a stop that has no location.
    """
    stops = (task for index, task in enumerate(problem.tasks) if task.fact or index in tasks)
    last = [task.fact.start if task.fact else task.latest for task in stops if _nowhere(problem, task)]
    placed = [index for index in others if not _nowhere(problem, problem.tasks[index])]
    return _short_cuts(problem, placed).union(i for i in placed if last and problem.tasks[i].earliest < max(last))


def longest_way(problem: Problem) -> int:
    return max(map(max, problem.travel.minutes), default=0)


def _short_cuts(problem: Problem, tasks: Collection[int]) -> set[int]:
    """Those of `tasks` by way of which a team gets somewhere sooner than directly, the work included."""
    saving = _savings(problem.travel)
    return {index for index in tasks if saving(problem.tasks[index].locations) > problem.tasks[index].duration}


def _nowhere(problem: Problem, task: Task) -> bool:
    return problem.travel.rows.keys().isdisjoint(task.locations)


@lru_cache(maxsize=4)
def _savings(travel: Travel) -> Callable[[tuple[int, ...]], int]:
    """The most minutes that any way loses if the team is carried from the first of some locations to the last."""
    minutes = np.array(travel.minutes, dtype=np.int32)

    def saving(locations: tuple[int, ...]) -> int:
        rows = [travel.rows[end] for end in travel.ends(locations) if end is not None]
        return int(((minutes - minutes[rows[1]]).max(axis=1) - minutes[:, rows[0]]).max()) if rows else 0

    return cache(saving)


def _pairs(s: Scene) -> Iterator[tuple[frozenset[int], list[Stop], list[Stop]]]:
    """Each two stops of which one is a task of the scene, at their earliest and latest, and who might make both."""
    own = []
    for index, task in s.tasks.items():
        starts = (task.earliest, task.latest) if task.pinned_start is None else (task.pinned_start,) * 2
        teams = task.teams if task.pinned_team is None else frozenset([task.pinned_team])
        own.append((teams, [stop_of(s.problem, index, start) for start in starts]))
    yield from ((able & too, first, second) for (able, first), (too, second) in permutations(own, 2))
    for (team, stops), (teams, task_stops) in product(fixed_stops(s.problem).items(), own):
        for stop in stops if team in teams and not s.problem.teams[team].reserve else ():
            yield from ((frozenset([team]), *pair) for pair in permutations([[stop, stop], task_stops]))


def _without_way(source: int, target: int, problem: Problem) -> Problem:
    minutes, row, column = list(problem.travel.minutes), problem.travel.rows[source], problem.travel.rows[target]
    minutes[row] = (*minutes[row][:column], 0, *minutes[row][column + 1 :])
    return replace(problem, travel=Travel(problem.travel.locations, tuple(minutes)))
