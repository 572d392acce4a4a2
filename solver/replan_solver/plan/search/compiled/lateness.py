"""Annealing on the teams' sequences, with every task in them and the minutes of lateness as the cost.

A plan is one order of all tasks, and a team for each. Tasks start as early as that order allows. One that would start
too late is put at its latest start and pays the difference, so that lateness does not pile up behind it (the "time
warp" of vehicle routing). Vehicle pools are ignored.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from replan_solver.search.compiling import entry, inner

Ints = NDArray[np.int64]
_UNABLE = 1000
"""The lateness of a task on a team that cannot do it."""
_ALWAYS = -(10**9)


class Rules(NamedTuple):
    duration: Ints
    offers: Ints
    """The starts of task t on team w are the rows of `spans` from offers[t * teams + w] to the next entry."""
    spans: Ints
    waits: Ints
    """Task t waits for the tasks in `awaited` from waits[t] to the next entry."""
    awaited: Ints
    linked: NDArray[np.bool_]
    mate: Ints
    """The next member of the task's group, in a ring. A task with no group is its own."""


class Sequences(NamedTuple):
    order: Ints
    """No task comes before one that it waits for."""
    team: Ints
    start: Ints
    free: Ints
    """By team, for use while timing."""


@entry
def anneal(rules: Rules, now: Sequences, trial: Sequences, random: NDArray[np.uint64], steps: int, heat: float) -> int:
    """Changes `now`, and returns its lateness. Ends at once when that is zero."""
    cost = _time(rules, now, 10**15)
    for _ in range(steps):
        if cost == 0:
            break
        _copy(now, trial)
        if _change(rules, now, trial, random):
            limit = cost - int(heat * math.log((_below(random, 10**9) + 1) / 10**9))
            lateness = _time(rules, trial, limit)
            if lateness <= limit:
                cost = lateness
                _copy(trial, now)
                _sort_by_start(rules, now)
    return cost


@inner
def _time(rules: Rules, plan: Sequences, limit: int) -> int:
    """Sets the starts and returns the lateness, unless that passes `limit` first."""
    teams, lateness = len(plan.free), 0
    for team in range(teams):
        plan.free[team] = _ALWAYS
    for place in range(len(plan.order)):
        task = plan.order[place]
        team = plan.team[task]
        start = plan.free[team]
        for row in range(rules.waits[task], rules.waits[task + 1]):
            start = max(start, plan.start[rules.awaited[row]] + rules.duration[rules.awaited[row]])
        row, end = rules.offers[task * teams + team], rules.offers[task * teams + team + 1]
        if row == end:
            lateness += _UNABLE
        else:
            while row + 1 < end and start >= rules.spans[row, 1]:
                row += 1
            lateness += max(0, start - rules.spans[row, 1] + 1)
            start = min(max(start, rules.spans[row, 0]), rules.spans[row, 1] - 1)
        if lateness > limit:
            break
        plan.start[task] = start
        plan.free[team] = start + rules.duration[task]
    return lateness


@inner
def _change(rules: Rules, now: Sequences, trial: Sequences, random: NDArray[np.uint64]) -> bool:
    """Moves a task, exchanges two, or has two teams exchange a stretch or a tail. False if it came to nothing."""
    count, teams = len(now.order), len(now.free)
    here, kind = _below(random, count), _below(random, 5)
    task = now.order[here]
    own, other = now.team[task], _below(random, teams)
    if kind < 3:
        # About as many tasks as there are teams run at once, so this reaches two tasks' length either way.
        there = here + _below(random, 4 * teams + 1) - 2 * teams
        if not 0 <= there < count:
            return False
        reached = _slide(rules, trial.order, here, there)
        if kind > 0:
            if reached != there or here == there:
                return False
            other = now.team[now.order[there]]
            _slide(rules, trial.order, there - 1 if there > here else there + 1, here)
            _give(rules, trial, now.order[there], own)
        _give(rules, trial, task, other)
        return True
    end = count + teams if kind == 3 else here + _below(random, 4 * teams)
    other_here, other_end = here + _below(random, 2 * teams + 1) - teams, end + _below(random, 2 * teams + 1) - teams
    for place in range(max(0, min(here, other_here)), min(count, max(end, other_end))):
        task = now.order[place]
        if now.team[task] == own and here <= place < end:
            _give(rules, trial, task, other)
        elif now.team[task] == other and other_here <= place < other_end:
            _give(rules, trial, task, own)
    return bool(own != other)


@inner
def _slide(rules: Rules, order: Ints, place: int, goal: int) -> int:
    """Moves a task along the order, but not past one that it is linked to. Returns where it stopped."""
    task, step = order[place], 1 if goal > place else -1
    while place != goal and not rules.linked[task, order[place + step]]:
        order[place] = order[place + step]
        place += step
    order[place] = task
    return place


@inner
def _give(rules: Rules, plan: Sequences, task: int, team: int) -> None:
    while plan.team[task] != team:
        plan.team[task] = team
        task = rules.mate[task]


@inner
def _sort_by_start(rules: Rules, plan: Sequences) -> None:
    """As far as sequences and links allow, so that neighbours in the order are neighbours in time."""
    for index in range(1, len(plan.order)):
        task, place = plan.order[index], index
        while place > 0:
            before = plan.order[place - 1]
            if (
                plan.start[before] <= plan.start[task]
                or plan.team[before] == plan.team[task]
                or rules.linked[task, before]
            ):
                break
            plan.order[place] = before
            place -= 1
        plan.order[place] = task


@inner
def _copy(source: Sequences, target: Sequences) -> None:
    for index in range(len(source.order)):
        target.order[index], target.team[index] = source.order[index], source.team[index]
        target.start[index] = source.start[index]


@inner
def _below(random: NDArray[np.uint64], count: int) -> int:
    """Marsaglia's xorshift."""
    random[0] ^= random[0] << np.uint64(13)
    random[0] ^= random[0] >> np.uint64(7)
    random[0] ^= random[0] << np.uint64(17)
    return int(np.int64(random[0] >> np.uint64(33)) * count >> 31)
