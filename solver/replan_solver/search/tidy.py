"""Takes back every change that can be taken back for free."""

from typing import Any

from replan_solver.search.bests import load, offer
from replan_solver.search.compiling import entry, inner
from replan_solver.search.pushing import gap
from replan_solver.search.state import DROPPED, Bests, State, Tables
from replan_solver.search.timetable import (
    begin,
    first_after,
    place,
    remove,
    start_from,
    start_with_vehicles,
    undo,
)


@inner
def _is_free(s: State, tab: Tables, task: int, team: int, start: int) -> bool:
    """Whether a dropped task can take the slot with nothing else changed."""
    group = s.group[task]
    if start_from(s, tab, task, team, start) != start or (s.group_done[group] > 0 and s.group_team[group] != team):
        return False
    for row in range(tab.ties[3 * task], tab.ties[3 * task + 1]):
        if tab.rows[row, 1] and s.team[tab.rows[row, 0]] == DROPPED:
            return False
    following = first_after(s, team, start)
    first, last = gap(s, tab, task, s.previous[following], following)
    return first <= start <= last and start_with_vehicles(s, tab, task, start, 1, start) == start


@inner
def _restore_start(s: State, tab: Tables, task: int) -> bool:
    """Gives the task its home slot, or else the free start closest to home on its present team."""
    team, home = s.team[task], s.home_start[task]
    shift = abs(s.start[task] - home)
    begin(s)
    if team != DROPPED:
        remove(s, tab, task)
    if _is_free(s, tab, task, s.home_team[task], home):
        place(s, tab, task, s.home_team[task], home)
        return True
    for offset in range(0 if team == DROPPED else 2 * shift - 1):
        start = home + (offset + 1) // 2 * (1 if offset % 2 else -1)
        if _is_free(s, tab, task, team, start):
            place(s, tab, task, team, start)
            return True
    undo(s, tab)
    return False


@inner
def _restore_team(s: State, tab: Tables, task: int) -> bool:
    """Gives the task its home team at its present start, together with the rest of its group."""
    begin(s)
    member = task
    while s.group_done[s.group[task]] > 0:
        if s.team[member] != DROPPED:
            remove(s, tab, member)
        member = s.mate[member]
    gain = 0
    for _ in range(s.trail_count):  # again and again, since a member may need a later one
        for index in range(s.trail_count):
            member = s.trail[index]
            if s.team[member] == DROPPED and _is_free(s, tab, member, s.home_team[task], s.trail_start[member]):
                place(s, tab, member, s.home_team[task], s.trail_start[member])
                gain += int(s.home_team[member] == s.team[member]) - int(s.home_team[member] == s.trail_team[member])
    if s.group_done[s.group[task]] == s.trail_count and gain > 0:
        return True
    undo(s, tab)
    return False


@entry
def tidy(state: Any, tab: Tables, bests: Bests) -> None:
    """Each change that it makes improves the schedule in every order, so it ends."""
    s = state[0]
    known = -1
    while known != s.improvements:
        known = s.improvements
        for row in range(len(bests.values) - 1):
            load(s, tab, bests.team[row], bests.start[row])
            for task in range(s.tasks):
                home = s.home_team[task]
                if home == DROPPED or (s.team[task] == home and s.start[task] == s.home_start[task]):
                    continue
                if not _restore_start(s, tab, task) and s.team[task] != DROPPED and s.team[task] != home:
                    _restore_team(s, tab, task)
            offer(s, bests)
