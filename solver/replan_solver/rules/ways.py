"""Travel as an explanation sees it: which ways may be too long, and which other tasks could shorten them."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import replace
from functools import cache, lru_cache, partial
from itertools import permutations
from typing import NamedTuple

import numpy as np

from replan_solver.model.optional import Upsets, upsets
from replan_solver.model.problem import Problem, Travel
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
    if not problem.travel:
        return
    stops, since = [], s.ahead.start
    for team, own in fixed_stops(problem).items():
        last = max((i for i, stop in enumerate(own) if stop.ends is not None and stop.span.end <= since), default=0)
        stops += [({team}, stop, stop) for stop in own[last:]]
    for index, task in s.tasks.items():
        first, last = (task.earliest, task.latest) if task.pinned_start is None else (task.pinned_start,) * 2
        teams = set(task.teams) if task.pinned_team is None or task.teams_needed > 1 else {task.pinned_team}
        stops.append((teams, stop_of(problem, index, first), stop_of(problem, index, last)))
    # A stop with no location puts off the travel, as does a break or a pause, so then any way may be too long.
    put_off = any(early.ends is None for _, early, _ in stops) or upsets(problem, Upsets.STARTS)
    for (teams, source, late), (others, early, to) in permutations(stops, 2):
        if not (source.fixed and to.fixed) and source.span.end <= to.span.start and (both := teams & others):
            minutes, gap = problem.travel.between(source.ends, to.begins), early.span.start - late.span.end
            if minutes and (gap < minutes or put_off):
                found[source.ends, to.begins].append((max(gap, minutes - 1), Way(frozenset(both), source, to)))
    for entries in found.values():
        least = min(gap for gap, _ in entries)
        ways = tuple(way for gap, way in entries if gap == least)
        tasks = dict.fromkeys(stop.task for way in ways for stop in (way.source, way.to) if stop.task is not None)
        yield Factor(Kind.TRAVEL, partial(_without_way, ways[0]), tuple(tasks), None, ways)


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

    They are the short cuts, and any that can bring a team near before a break, or a stop that has no location.
    """
    placed = {i for i, task in enumerate(problem.tasks) if not problem.travel.rows.keys().isdisjoint(task.locations)}
    nowhere = (task for i, task in enumerate(problem.tasks) if i not in placed and (task.fact or i in tasks))
    last = [task.fact.start if task.fact else task.latest for task in nowhere]
    last += [given.latest for team in problem.teams for given in team.breaks]
    placed.intersection_update(others)
    return _short_cuts(problem, placed).union(i for i in placed if last and problem.tasks[i].earliest < max(last))


def _short_cuts(problem: Problem, tasks: Collection[int]) -> set[int]:
    """Those of `tasks` by way of which a team gets somewhere sooner than directly, the work included."""
    saving = _savings(problem.travel)
    return {index for index in tasks if saving(problem.tasks[index].locations) > problem.tasks[index].duration}


@lru_cache(maxsize=4)
def _savings(travel: Travel) -> Callable[[tuple[int, ...]], int]:
    """The most minutes that any way loses if the team is carried from the first of some locations to the last."""
    minutes = np.array(travel.minutes, dtype=np.int32)

    def saving(locations: tuple[int, ...]) -> int:
        rows = [travel.rows[end] for end in travel.ends(locations) if end is not None]
        return int(((minutes - minutes[rows[1]]).max(axis=1) - minutes[:, rows[0]]).max()) if rows else 0

    return cache(saving)


def _without_way(way: Way, problem: Problem) -> Problem:
    minutes, rows = list(problem.travel.minutes), problem.travel.rows
    row, column = rows[way.source.ends or 0], rows[way.to.begins or 0]
    minutes[row] = (*minutes[row][:column], 0, *minutes[row][column + 1 :])
    return replace(problem, travel=Travel(problem.travel.locations, tuple(minutes)))
