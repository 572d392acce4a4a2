"""Retimes tasks without changing their sequence: pushes them aside for a newcomer, and lets them settle back."""

from replan_solver.search.compiling import inner
from replan_solver.search.state import DROPPED, NEVER, State, Tables
from replan_solver.search.timetable import (
    first_after,
    hold_vehicles,
    link_in,
    link_out,
    move,
    place,
    shift_cost,
    start_from,
    start_until,
    start_with_vehicles,
    touch,
)

FITS = 0
REFUSED = NEVER
NO_VEHICLE = NEVER + 1
_MAX_PUSHES = 400


@inner
def gap(s: State, tab: Tables, task: int, preceding: int, following: int) -> tuple[int, int]:
    """The first and last start between two nodes that push nothing. The first may lie after the last."""
    first, end = s.start[preceding] + s.duration[preceding], s.start[following]
    for row in range(tab.ties[3 * task], tab.ties[3 * task + 1]):
        other = tab.rows[row, 0]
        if s.team[other] != DROPPED:
            first = max(first, s.start[other] + s.duration[other])
    for row in range(tab.ties[3 * task + 1], tab.ties[3 * task + 2]):
        other = tab.rows[row, 0]
        if s.team[other] != DROPPED:
            end = min(end, s.start[other])
    return first, end - s.duration[task]


@inner
def _push(s: State, tab: Tables, task: int, later: bool, budget: float) -> int:
    """Pushes all that follows or precedes `task` out of its way.

    Returns FITS, REFUSED, or by how many minutes the push was too long.
    """
    s.stack[0] = task
    depth, pushes = 1, 0
    while depth > 0:
        depth -= 1
        pusher = s.stack[depth]
        ties, neighbour = 3 * pusher + later, s.next[pusher] if later else s.previous[pusher]
        for row in range(tab.ties[ties] - 1, tab.ties[ties + 1]):
            other = neighbour if row < tab.ties[ties] else tab.rows[row, 0]
            needed = s.start[pusher] + (s.duration[pusher] if later else -s.duration[other])
            team = s.team[other]
            if team == DROPPED or (s.start[other] >= needed if later else s.start[other] <= needed):
                continue
            pushes += 1
            if other == task or pushes > _MAX_PUSHES:
                return REFUSED
            start = start_from(s, tab, other, team, needed) if later else start_until(s, tab, other, team, needed)
            if start == NEVER:
                return int(needed - start_until(s, tab, other, team, needed))
            if start == -NEVER:
                return int(start_from(s, tab, other, team, needed) - needed)
            s.trial_cost += shift_cost(s, other, start) - shift_cost(s, other, s.start[other])
            if s.trial_cost > budget:
                return REFUSED
            if s.pushed_trial[other] != s.trial:
                s.pushed_trial[other] = s.trial
                s.pushed_from[other] = s.start[other]
                s.pushed[s.pushed_count] = other
                s.pushed_count += 1
            s.start[other] = start
            s.stack[depth] = other
            depth += 1
    return FITS


@inner
def _vehicles_suffice(s: State, tab: Tables, task: int) -> bool:
    """Whether the pools hold the task and those that it pushed, at their trial starts."""
    for index in range(s.pushed_count):
        hold_vehicles(s, tab, s.pushed[index], s.pushed_from[s.pushed[index]], -1)
    s.pushed[s.pushed_count] = task
    held = 0
    while held <= s.pushed_count:
        other = s.pushed[held]
        if start_with_vehicles(s, tab, other, s.start[other], 1, s.start[other]) != s.start[other]:
            break
        hold_vehicles(s, tab, other, s.start[other], 1)
        held += 1
    for index in range(held):
        hold_vehicles(s, tab, s.pushed[index], s.start[s.pushed[index]], -1)
    for index in range(s.pushed_count):
        hold_vehicles(s, tab, s.pushed[index], s.pushed_from[s.pushed[index]], 1)
    return bool(held > s.pushed_count)


@inner
def attempt(s: State, tab: Tables, task: int, team: int, following: int, start: int, budget: float, keep: bool) -> int:
    """Puts a dropped task before the node `following` and pushes the others aside; unless `keep`, only as a trial.

    Leaves the cost of the shifts in `s.trial_cost`. Returns FITS, REFUSED (also for a cost above `budget`),
    NO_VEHICLE, or a number of minutes: if positive the start is that much too late, and if negative too early.
    """
    s.trial_cost = shift_cost(s, task, start)
    if s.trial_cost > budget:
        return REFUSED
    s.trial += 1
    s.pushed_count = 0
    touch(s, task)
    link_in(s, task, team, following, start)
    verdict = _push(s, tab, task, True, budget)
    if verdict == FITS:
        verdict = _push(s, tab, task, False, budget)
        if verdict != REFUSED:
            verdict = -verdict
    if verdict == FITS and len(tab.spare) > 0 and not _vehicles_suffice(s, tab, task):
        verdict = NO_VEHICLE
    link_out(s, task)
    for index in range(s.pushed_count):
        other = s.pushed[index]
        pushed_to = s.start[other]
        s.start[other] = s.pushed_from[other]
        if keep and verdict == FITS:
            move(s, tab, other, pushed_to)
    if keep and verdict == FITS:
        place(s, tab, task, team, start)
    return verdict


@inner
def pull(s: State, tab: Tables, task: int) -> bool:
    """Moves a task as close to its home start as it gets without pushing. Returns whether it moved."""
    start, home, team = s.start[task], s.home_start[task], s.team[task]
    if start == home or team == DROPPED:
        return False
    first, last = gap(s, tab, task, s.previous[task], s.next[task])
    direction = 1 if start > home else -1
    target = max(home, first) if start > home else min(home, last)
    if target == start:
        return False
    hold_vehicles(s, tab, task, start, -1)
    while True:
        offered = start_from(s, tab, task, team, target) if start > home else start_until(s, tab, task, team, target)
        target = start_with_vehicles(s, tab, task, offered, direction, start)
        if target == offered:
            break
    hold_vehicles(s, tab, task, start, 1)
    if target != start:
        move(s, tab, task, target)
    return bool(target != start)


@inner
def _pull_neighbours(s: State, tab: Tables, task: int) -> None:
    team = s.trail_team[task]
    if team != DROPPED and team != s.team[task]:
        _pull_run(s, tab, first_after(s, team, s.trail_start[task]))
    if s.team[task] != DROPPED:
        _pull_run(s, tab, task)
    for row in range(tab.ties[3 * task], tab.ties[3 * task + 2]):
        pull(s, tab, tab.rows[row, 0])


@inner
def _pull_run(s: State, tab: Tables, node: int) -> None:
    """Pulls a node and its two neighbours. Sentinels stand at their home starts."""
    pull(s, tab, s.previous[node])
    pull(s, tab, node)
    pull(s, tab, s.next[node])


@inner
def settle(s: State, tab: Tables) -> None:
    """Pulls the tasks that this step touched, and those that they held back, which then count as touched too."""
    index = 0
    while index < s.trail_count:
        _pull_neighbours(s, tab, s.trail[index])
        index += 1
