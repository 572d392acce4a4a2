"""Inserts a step's pending tasks one after another, each at its cheapest place."""

import math

from replan_solver.search.compiling import inner
from replan_solver.search.pushing import FITS, NO_VEHICLE, REFUSED, attempt, gap
from replan_solver.search.state import DROPPED, LOSS, NEVER, REALLOCATED, State, Tables, below, random
from replan_solver.search.timetable import (
    cost,
    first_after,
    needs_vehicles,
    remove,
    start_from,
    start_until,
    start_with_vehicles,
)

_REACH = 90
"""Minutes either way in which a place is sought, so that a wide window costs no more than a narrow one."""
_MANY_TEAMS = 16
_RANDOM_TEAMS = 5
_OPENED_TEAMS = 6
"""Of many teams: so many at random, and so many of those on which the step has made room."""
_BLINK = 0.03
"""The chance that a place is skipped."""


@inner
def _nearest(s: State, tab: Tables, task: int, team: int, minute: int, low: int, high: int) -> int:
    """The offered start from `low` to `high` that is closest to `minute`, or NEVER."""
    minute = max(low, min(high, minute))
    later = start_from(s, tab, task, team, minute)
    if later == minute:
        return later
    sooner = start_until(s, tab, task, team, minute)
    if sooner >= low and (later > high or minute - sooner <= later - minute):
        return sooner
    return later if later <= high else NEVER


@inner
def _try_start(s: State, tab: Tables, task: int, team: int, following: int, start: int, fee: float) -> int:
    verdict = attempt(s, tab, task, team, following, start, s.best_cost - fee, False)
    if verdict == FITS and s.trial_cost + fee < s.best_cost:
        s.best_cost = s.trial_cost + fee
        s.best_team, s.best_node, s.best_start = team, following, start
    return verdict


@inner
def _try_place(s: State, tab: Tables, task: int, team: int, following: int, aim: int, fee: float) -> None:
    """Tries the starts at which the cost can be least: the aim, and those that leave one neighbour alone."""
    preceding = s.previous[following]
    low = max(s.low[task], s.low[preceding] + s.duration[preceding])
    high = min(s.high[task], s.high[following] - s.duration[task])
    first, last = gap(s, tab, task, preceding, following)
    tried = tried_before = NEVER
    for choice in range(4 if first > last else 2):
        wanted = (max(min(first, last), min(max(first, last), aim)), aim, first, last)[choice]
        for _ in range(3):
            start = _nearest(s, tab, task, team, wanted, low, high) if low <= high else NEVER
            if start == NEVER:
                return
            if start == tried or start == tried_before:  # noqa: SIM109 - a tuple is slower when compiled
                break
            tried, tried_before = start, tried
            verdict = _try_start(s, tab, task, team, following, start, fee)
            if verdict == NO_VEHICLE and needs_vehicles(tab, task):
                for direction in range(-1, 2, 2):
                    spare = start_with_vehicles(s, tab, task, start, direction, high if direction > 0 else low)
                    if spare != start and low <= spare <= high and start_from(s, tab, task, team, spare) == spare:
                        _try_start(s, tab, task, team, following, spare, fee)
            if verdict == FITS or verdict >= REFUSED:
                break
            if verdict > 0:
                high = start - verdict
            else:
                low = start - verdict


@inner
def _try_team(s: State, tab: Tables, task: int, team: int, aim: int) -> None:
    home = s.home_team[task]
    fee = (s.price[REALLOCATED] if home != team and home != DROPPED else 0.0) + s.noise * random(s)
    if fee >= s.best_cost:
        return
    aim = _nearest(s, tab, task, team, aim, s.low[task], s.high[task])
    if aim == NEVER:
        return
    low, high = start_from(s, tab, task, team, aim - _REACH), start_until(s, tab, task, team, aim + _REACH)
    following = first_after(s, team, low)
    while True:
        preceding = s.previous[following]
        if s.low[preceding] + s.duration[preceding] > high or s.start[preceding] > high + s.duration[task] + _REACH:
            return
        if s.high[following] >= low + s.duration[task] and random(s) >= _BLINK:
            _try_place(s, tab, task, team, following, aim, fee)
        if following >= s.tasks:
            return
        following = s.next[following]


@inner
def insert(s: State, tab: Tables, task: int, aim: int, budget: float) -> bool:
    """Puts a dropped task at the cheapest place found near the start `aim`, if one costs less than `budget`."""
    s.best_cost, s.best_team = budget, DROPPED
    home = s.home_team[task]
    teams = s.team_to - s.team_from
    many = teams > _MANY_TEAMS
    if s.group_done[s.group[task]] > 0:
        home, others = s.group_team[s.group[task]], 0
    else:
        others = _RANDOM_TEAMS + min(s.opened_count, _OPENED_TEAMS) if many else teams
    offset = below(s, teams)
    for index in range(-1, others):
        if index < 0:
            team = home
        elif many and index >= _RANDOM_TEAMS:
            team = s.opened[index - _RANDOM_TEAMS]
        else:
            team = able_team(s, tab, task) if many else s.team_from + (index + offset) % teams
        if team != DROPPED and (index < 0 or team != home):
            _try_team(s, tab, task, team, aim)
    if s.best_team == DROPPED:
        return False
    return attempt(s, tab, task, s.best_team, s.best_node, s.best_start, math.inf, True) == FITS


@inner
def any_team(s: State) -> int:
    return int(s.team_from + below(s, s.team_to - s.team_from))


@inner
def able_team(s: State, tab: Tables, task: int) -> int:
    """A random team that offers the task a start, and if possible one of those that steps turn to."""
    first, end = tab.offers[task * s.teams + s.team_from], tab.offers[task * s.teams + s.team_to]
    if first == end:
        first, end = tab.offers[task * s.teams], tab.offers[(task + 1) * s.teams]
    return int(tab.spans[first + below(s, end - first), 2])


@inner
def _sort_pending(s: State) -> None:
    rule, dropped_first = below(s, 6), random(s) < 0.8
    for index in range(s.pending_count):
        task = s.pending[index]
        key = (0, 0, s.home_start[task], -s.home_start[task], -s.duration[task], s.high[task] - s.low[task])[rule]
        key += below(s, 16)
        if dropped_first and s.trail_team[task] == DROPPED:
            key -= NEVER * s.urgency[task]
        position = index
        while position > 0 and s.sort_key[position - 1] > key:
            s.sort_key[position], s.pending[position] = s.sort_key[position - 1], s.pending[position - 1]
            position -= 1
        s.sort_key[position], s.pending[position] = key, task


@inner
def _lacks_need(s: State, tab: Tables, task: int) -> bool:
    """Whether the task needs one that is dropped and no longer pending."""
    for row in range(tab.ties[3 * task], tab.ties[3 * task + 1]):
        other = tab.rows[row, 0]
        if tab.rows[row, 1] and s.team[other] == DROPPED and s.pending_step[other] != s.step:
            return True
    return False


@inner
def _drop_dependants(s: State, tab: Tables) -> None:
    """Removed tasks join the trail, but may be on it already, so this repeats until nothing changes."""
    changed = True
    while changed:
        changed = False
        for index in range(s.trail_count):
            task = s.trail[index]
            if s.team[task] == DROPPED:
                for row in range(tab.ties[3 * task + 1], tab.ties[3 * task + 2]):
                    if tab.rows[row, 1] and s.team[tab.rows[row, 0]] != DROPPED:
                        remove(s, tab, tab.rows[row, 0])
                        changed = True


@inner
def burden(s: State, task: int) -> int:
    """What it weighs in this walk to drop the task."""
    return int(s.absence[task] if s.goal == LOSS else s.weight[task])


@inner
def recreate(s: State, tab: Tables, ceiling: float) -> bool:
    """Returns False, leaving the rest undone, once the step is sure to cost more than `ceiling` or to drop too much."""
    _sort_pending(s)
    allowance = s.tolerance
    for index in range(s.pending_count):
        if s.trail_team[s.pending[index]] == DROPPED:
            allowance += burden(s, s.pending[index])
            ceiling = math.inf
    # Packing to one side finds arrangements in which tasks on different teams give way to each other.
    packing = below(s, 3 if s.goal == LOSS else 30)
    for index in range(s.pending_count):
        task = s.pending[index]
        aim = s.home_start[task]
        if packing < 2:
            aim = s.moment - _REACH if packing == 0 else s.moment + _REACH
        elif s.high[task] - s.low[task] > 2 * _REACH and random(s) < 0.5:
            aim = s.moment
        s.pending_step[task] = 0
        if _lacks_need(s, tab, task) or not insert(s, tab, task, aim, ceiling - cost(s) + s.noise + 1e-9):
            allowance -= burden(s, task)
            if allowance < 0:
                return False
    _drop_dependants(s, tab)
    return True
