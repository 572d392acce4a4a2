"""Places, moves and removes tasks, keeps the measures up to date, and takes a step back."""

from replan_solver.search.compiling import inner
from replan_solver.search.state import (
    DROPPED,
    EXCESS,
    LOSS,
    MAX_SHIFT,
    NEVER,
    REALLOCATED,
    SHIFTED,
    TOTAL_SHIFT,
    State,
    Tables,
)


@inner
def first_after(s: State, team: int, minute: int) -> int:
    """The team's first node that ends after `minute`."""
    node: int = s.finger[team]
    while s.start[node] + s.duration[node] > minute:
        node = s.previous[node]
    while s.start[node] + s.duration[node] <= minute:
        node = s.next[node]
    s.finger[team] = node
    return node


@inner
def start_from(s: State, tab: Tables, task: int, team: int, minute: int) -> int:
    """The first start from `minute` on that the team offers the task, or NEVER."""
    pair = task * s.teams + team
    for row in range(tab.offers[pair], tab.offers[pair + 1]):
        if tab.spans[row, 1] >= minute:
            return max(minute, int(tab.spans[row, 0]))
    return NEVER


@inner
def start_until(s: State, tab: Tables, task: int, team: int, minute: int) -> int:
    """The last start up to `minute` that the team offers the task, or -NEVER."""
    pair = task * s.teams + team
    for row in range(tab.offers[pair + 1] - 1, tab.offers[pair] - 1, -1):
        if tab.spans[row, 0] <= minute:
            return min(minute, int(tab.spans[row, 1]))
    return -NEVER


@inner
def needs_vehicles(tab: Tables, task: int) -> bool:
    return bool(tab.ties[3 * task + 2] < tab.ties[3 * task + 3])


@inner
def share_vehicles(tab: Tables, task: int, other: int) -> bool:
    for row in range(tab.ties[3 * task + 2], tab.ties[3 * task + 3]):
        for other_row in range(tab.ties[3 * other + 2], tab.ties[3 * other + 3]):
            if tab.rows[row, 0] == tab.rows[other_row, 0]:
                return True
    return False


@inner
def hold_vehicles(s: State, tab: Tables, task: int, start: int, sign: int) -> None:
    """Takes the task's vehicles out of their pools, or with `sign` -1 gives them back."""
    for row in range(tab.ties[3 * task + 2], tab.ties[3 * task + 3]):
        minutes = tab.spare[tab.rows[row, 0], start - s.origin : start - s.origin + s.duration[task]]
        count = sign * tab.rows[row, 1]
        for minute in range(len(minutes)):
            minutes[minute] -= count


@inner
def start_with_vehicles(s: State, tab: Tables, task: int, start: int, direction: int, last: int) -> int:
    """The first start from `start` to `last`, going in `direction`, at which the task's vehicles are spare.

    Where there is none, a start beyond `last`.
    """
    row, duration = tab.ties[3 * task + 2], s.duration[task]
    while row < tab.ties[3 * task + 3] and (last - start) * direction >= 0:
        pool, count = tab.rows[row, 0], tab.rows[row, 1]
        row += 1
        for offset in range(duration):
            minute = start + (duration - 1 - offset if direction > 0 else offset)
            if tab.spare[pool, minute - s.origin] < count:
                start = minute + 1 if direction > 0 else minute - duration
                row = tab.ties[3 * task + 2]
                break
    return start


@inner
def shift_cost(s: State, task: int, start: int) -> float:
    shift = abs(start - s.home_start[task])
    if shift == 0 or s.home_team[task] == DROPPED:
        return 0.0
    return float(s.price[SHIFTED] + s.price[TOTAL_SHIFT] * shift + s.price[MAX_SHIFT] * max(0, shift - s.cap))


@inner
def cost(s: State) -> float:
    """The measures after the loss, at the walk's prices. EXCESS stands in for the largest shift, which has no slope."""
    total = s.price[MAX_SHIFT] * s.values[EXCESS]
    for measure in range(REALLOCATED, MAX_SHIFT):
        total += s.price[measure] * s.values[measure]
    return float(total)


@inner
def set_cap(s: State, tab: Tables, cap: int) -> None:
    s.cap = max(0, cap)
    s.values[EXCESS] = 0
    for shift in range(s.cap + 1, s.values[MAX_SHIFT] + 1):
        s.values[EXCESS] += tab.shifts[shift] * (shift - s.cap)


@inner
def _count(s: State, tab: Tables, task: int, sign: int) -> None:
    hold_vehicles(s, tab, task, s.start[task], sign)
    if s.home_team[task] == DROPPED:
        return
    if s.team[task] != s.home_team[task]:
        s.values[REALLOCATED] += sign
    shift = abs(s.start[task] - s.home_start[task])
    if shift > 0:
        s.values[SHIFTED] += sign
        s.values[TOTAL_SHIFT] += sign * shift
        s.values[EXCESS] += sign * max(0, shift - s.cap)
        tab.shifts[shift] += sign
        largest = max(shift, s.values[MAX_SHIFT])
        while largest > 0 and tab.shifts[largest] == 0:
            largest -= 1
        s.values[MAX_SHIFT] = largest


@inner
def begin(s: State) -> None:
    """Starts a step that `undo` can take back."""
    s.step += 1
    s.trail_count = s.pending_count = s.opened_count = s.chain_count = 0
    for measure in range(len(s.values)):
        s.before[measure] = s.values[measure]


@inner
def touch(s: State, task: int) -> None:
    if s.trail_step[task] != s.step:
        s.trail_step[task] = s.step
        s.trail_team[task] = s.team[task]
        s.trail_start[task] = s.start[task]
        s.trail[s.trail_count] = task
        s.trail_count += 1


@inner
def link_in(s: State, task: int, team: int, following: int, start: int) -> None:
    preceding = s.previous[following]
    s.team[task], s.start[task] = team, start
    s.previous[task], s.next[task] = preceding, following
    s.next[preceding] = s.previous[following] = task


@inner
def link_out(s: State, task: int) -> None:
    s.next[s.previous[task]] = s.next[task]
    s.previous[s.next[task]] = s.previous[task]
    s.finger[s.team[task]] = s.next[task]
    s.team[task] = DROPPED


@inner
def place(s: State, tab: Tables, task: int, team: int, start: int) -> None:
    """Checks nothing: the slot must be free."""
    touch(s, task)
    link_in(s, task, team, first_after(s, team, start), start)
    _count(s, tab, task, 1)
    s.group_team[s.group[task]] = team
    s.group_done[s.group[task]] += 1
    s.values[LOSS] -= s.weight[task]
    s.dropped_count -= 1
    last = s.dropped[s.dropped_count]
    s.dropped[s.dropped_at[task]] = last
    s.dropped_at[last] = s.dropped_at[task]


@inner
def remove(s: State, tab: Tables, task: int) -> None:
    touch(s, task)
    _count(s, tab, task, -1)
    link_out(s, task)
    s.group_done[s.group[task]] -= 1
    s.values[LOSS] += s.weight[task]
    s.dropped[s.dropped_count] = task
    s.dropped_at[task] = s.dropped_count
    s.dropped_count += 1


@inner
def move(s: State, tab: Tables, task: int, start: int) -> None:
    """Another start, at the same place in the team's sequence."""
    touch(s, task)
    _count(s, tab, task, -1)
    s.start[task] = start
    _count(s, tab, task, 1)


@inner
def undo(s: State, tab: Tables) -> None:
    for index in range(s.trail_count):
        task = s.trail[index]
        if s.team[task] != DROPPED and (s.team[task] != s.trail_team[task] or s.start[task] != s.trail_start[task]):
            remove(s, tab, task)
    for index in range(s.trail_count):
        task = s.trail[index]
        if s.team[task] != s.trail_team[task]:
            place(s, tab, task, s.trail_team[task], s.trail_start[task])
