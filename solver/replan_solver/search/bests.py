"""Keeps the best schedule of each order, and crosses other schedules into it."""

from replan_solver.search.compiling import inner
from replan_solver.search.ruin import enchain
from replan_solver.search.state import DROPPED, LOSS, Bests, Ints, State, Tables
from replan_solver.search.timetable import (
    begin,
    first_after,
    place,
    remove,
    share_vehicles,
    start_with_vehicles,
    undo,
)


@inner
def compare(s: State, bests: Bests, row: int, depth: int) -> int:
    """Negative where the present schedule beats the row's in the first `depth` measures of its order, 0 on a tie."""
    for level in range(depth):
        measure = bests.measures[row, level]
        if s.values[measure] != bests.values[row, measure]:
            return -1 if s.values[measure] < bests.values[row, measure] else 1
    return 0


@inner
def store(s: State, bests: Bests, row: int) -> None:
    for measure in range(5):
        bests.values[row, measure] = s.values[measure]
    teams, starts = bests.team[row], bests.start[row]
    for task in range(len(teams)):
        teams[task], starts[task] = s.team[task], s.start[task]


@inner
def offer(s: State, bests: Bests) -> None:
    """Stores the present schedule in every row that it beats."""
    for row in range(len(bests.values)):
        if compare(s, bests, row, 5) < 0:
            if row < len(bests.values) - 1:
                s.improvements += 1
                if s.values[LOSS] < bests.values[row, LOSS]:
                    s.last_saved = s.saving_steps
            store(s, bests, row)


@inner
def _differs(s: State, task: int, teams: Ints, starts: Ints) -> bool:
    return bool(s.team[task] != teams[task] or (teams[task] != DROPPED and s.start[task] != starts[task]))


@inner
def _adopt_chain(s: State, tab: Tables, teams: Ints, starts: Ints) -> None:
    for index in range(s.chain_count):
        if s.team[s.chain[index]] != DROPPED:
            remove(s, tab, s.chain[index])
    for index in range(s.chain_count):
        task = s.chain[index]
        if teams[task] != DROPPED:
            place(s, tab, task, int(teams[task]), int(starts[task]))


@inner
def load(s: State, tab: Tables, teams: Ints, starts: Ints) -> None:
    """Makes a valid schedule the present one."""
    begin(s)
    for task in range(s.tasks):
        if _differs(s, task, teams, starts):
            enchain(s, task)
    _adopt_chain(s, tab, teams, starts)


@inner
def _enchain_obstacles(s: State, tab: Tables, task: int, teams: Ints, starts: Ints, differing: int) -> None:
    """The tasks that must take their slots in the other schedule if `task` does."""
    team, start = int(teams[task]), int(starts[task])
    end = start + s.duration[task]
    for row in range(tab.ties[3 * task], tab.ties[3 * task + 2]):
        other, needs, precedes = tab.rows[row, 0], tab.rows[row, 1], row < tab.ties[3 * task + 1]
        if team == DROPPED or s.team[other] == DROPPED:
            clash = needs != 0 and (team != DROPPED if precedes else s.team[other] != DROPPED)
        else:
            clash = s.start[other] + s.duration[other] > start if precedes else end > s.start[other]
        if clash:
            enchain(s, other)
    if team == DROPPED:
        return
    node = first_after(s, team, start)
    while s.start[node] < end:
        enchain(s, node)
        node = s.next[node]
    mate = s.mate[task]
    while mate != task:
        if s.team[mate] != DROPPED and s.team[mate] != team:
            enchain(s, mate)
        mate = s.mate[mate]
    moves = s.team[task] == DROPPED or s.start[task] != start
    if moves and start_with_vehicles(s, tab, task, start, 1, start) != start:
        for index in range(differing):
            other = s.differing[index]
            overlaps = s.start[other] < end and s.start[other] + s.duration[other] > start
            if (
                overlaps
                and s.ward[other] == s.ward[task]
                and s.team[other] != DROPPED
                and share_vehicles(tab, task, other)
            ):
                enchain(s, other)


@inner
def _chain_lacks_vehicles(s: State, tab: Tables) -> bool:
    """Its tasks may each have found a spare vehicle, and all the same one."""
    for index in range(s.chain_count):
        task = s.chain[index]
        if s.team[task] != DROPPED:
            for row in range(tab.ties[3 * task + 2], tab.ties[3 * task + 3]):
                for minute in range(s.start[task], s.start[task] + s.duration[task]):
                    if tab.spare[tab.rows[row, 0], minute - s.origin] < 0:
                        return True
    return False


@inner
def cross(
    s: State, tab: Tables, bests: Bests, row: int, teams: Ints, starts: Ints, on_ties: bool, largest: int
) -> None:
    """Moves self-contained parts of another valid schedule into the row's best, where that improves it.

    Only parts with a task in focus, and with at most `largest` tasks, are tried.
    """
    load(s, tab, bests.team[row], bests.start[row])
    differing, began = 0, s.step
    for task in range(s.tasks):
        if _differs(s, task, teams, starts):
            s.differing[differing] = task
            differing += 1
    for seed in range(differing):
        task = s.differing[seed]
        if s.chain_step[task] > began or not s.focus_from <= task < s.focus_to:
            continue
        begin(s)
        enchain(s, task)
        index = 0
        while index < s.chain_count <= largest:
            _enchain_obstacles(s, tab, s.chain[index], teams, starts, differing)
            index += 1
        if index < s.chain_count:
            continue
        _adopt_chain(s, tab, teams, starts)
        verdict = compare(s, bests, row, 5)
        if verdict <= 0 and _chain_lacks_vehicles(s, tab):
            verdict = 1
        if verdict < 0:
            offer(s, bests)
        elif verdict == 0 and on_ties:
            store(s, bests, row)
        else:
            undo(s, tab)
