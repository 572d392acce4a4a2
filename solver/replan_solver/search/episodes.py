"""The search's strategy, and the functions that Python calls.

An episode starts from one order's best schedule and works on one stretch of time. It lowers one measure, then each
later one in turn, and crosses what it finds into the best of every order. Short episodes come first.
"""

from typing import Any

from replan_solver.search.bests import compare, cross, load, offer, store
from replan_solver.search.compiling import entry, inner
from replan_solver.search.ruin import counts_in
from replan_solver.search.state import (
    DROPPED,
    LOSS,
    MAX_SHIFT,
    REALLOCATED,
    SHIFTED,
    Bests,
    Ints,
    State,
    Tables,
    below,
    between,
    random,
)
from replan_solver.search.timetable import set_cap
from replan_solver.search.walks import anneal, focus_on, save

_SAVING_SHARE = 0.35
"""Of all steps, while more tasks may yet be saved."""
_DAY = 400
"""Tasks."""
_SHAKEN = 0.4
"""The share of episodes that first shake their stretch of time loose."""
_ROAMING = 0.05
"""The share of episodes that turn to the teams of other wards too. What they scatter makes later trades harder."""
_LUCK = 2
"""Saving episodes that roam after one that did has saved a task."""
_LARGEST_PART = 120
"""Tasks that an episode crosses into an order at once. Larger parts are costly to find, and seldom of use."""


@inner
def _begin_episode(s: State, tab: Tables, bests: Bests, row: int) -> None:
    load(s, tab, bests.team[row], bests.start[row])
    for level in range(5):
        bests.measures[-1, level] = bests.measures[row, level]
    store(s, bests, len(bests.values) - 1)


@inner
def _share_walk(s: State, tab: Tables, bests: Bests, own: int) -> None:
    """Crosses the walk's best into its own order and the others, and makes it the present schedule."""
    walk = len(bests.values) - 1
    # The row's values are withdrawn so that nothing is stored over it while it is read.
    bests.values[walk, LOSS] = -1
    for row in range(walk):
        # Turning to another order takes time in proportion to the whole site, so a large one does it less often.
        if bests.proved[row] < 5 and (row == own or random(s) * s.tasks < 3 * _DAY):
            cross(s, tab, bests, row, bests.team[walk], bests.start[walk], False, _LARGEST_PART)
    load(s, tab, bests.team[walk], bests.start[walk])
    store(s, bests, walk)


@inner
def _troubled(s: State, first: int, end: int) -> int:
    count = 0
    for task in range(first, end):
        count += counts_in(s, task, LOSS) or counts_in(s, task, REALLOCATED) or counts_in(s, task, SHIFTED)
    return count


@inner
def _focus_size(s: State) -> int:
    return int(between(s, 25, 120) * max(1.0, min(3.0, s.teams / s.wards / 10)))


@inner
def _saving_episode(s: State, tab: Tables, bests: Bests) -> None:
    if random(s) * s.tasks < _DAY:
        s.saving_row = below(s, len(bests.values) - 1)
    _begin_episode(s, tab, bests, s.saving_row)
    # Other wards are asked once those in trouble seem unable to help themselves, and then for as long as that pays.
    s.roaming = s.lucky > 0 or (s.wards > 1 and s.barren >= s.wards and random(s) < _ROAMING)
    if not focus_on(s, tab, LOSS, _focus_size(s)):
        s.loss_bound = s.values[LOSS]
        return
    patience = (s.saving_steps - s.last_saved) / max(1, s.dropped_count)
    loss = s.values[LOSS]
    save(s, tab, bests, int(between(s, 100, 200 + min(4000, patience))))
    saved = bests.values[0, LOSS] < loss
    s.barren = 0 if saved else s.barren + 1
    s.lucky = _LUCK if saved and s.roaming else max(0, s.lucky - 1)


@inner
def _polishing_episode(s: State, tab: Tables, bests: Bests, row: int) -> None:
    _begin_episode(s, tab, bests, row)
    s.roaming = s.wards > 1 and random(s) < _ROAMING
    first = max(1, bests.proved[row])
    while first < 4 and (random(s) < 0.45 or s.values[bests.measures[row, first]] == 0):
        first += 1
    set_cap(s, tab, s.values[MAX_SHIFT] - 1)
    if not focus_on(s, tab, bests.measures[row, first], _focus_size(s)):
        s.steps += 1
        return
    effort = between(s, 4, min(400, 8 + 0.02 * s.steps / (1 + _troubled(s, 0, s.tasks))))
    for level in range(first, 5):
        measure = bests.measures[row, level]
        if s.values[measure] == 0 or s.stop:
            continue
        steps = effort * (4 + _troubled(s, s.focus_from, s.focus_to))
        anneal(
            s, tab, bests, level, int(steps if level == first else steps / 2), level == first and random(s) < _SHAKEN
        )
        _share_walk(s, tab, bests, row)
        if compare(s, bests, row, level + 1) > 0:
            return


@entry
def advance(state: Any, tab: Tables, bests: Bests, steps: int, polish: bool) -> None:
    """Runs whole episodes until `steps` more are taken, nothing is left to gain, or `stop` is set."""
    s = state[0]
    orders, until = len(bests.values) - 1, s.steps + steps
    while s.steps < until and not s.stop:
        saving = bests.values[0, LOSS] > s.loss_bound
        fruitful = s.saving_steps - s.last_saved < 100 + 20 * s.dropped_count
        if saving and (not polish or fruitful or s.saving_steps < _SAVING_SHARE * s.steps):
            _saving_episode(s, tab, bests)
            continue
        row, offset = DROPPED, below(s, orders)
        for index in range(orders):
            if bests.proved[(index + offset) % orders] < 5:
                row = (index + offset) % orders
        if row == DROPPED or not polish:
            return
        _polishing_episode(s, tab, bests, row)


@entry
def absorb(state: Any, tab: Tables, bests: Bests, row: int, teams: Ints, starts: Ints, on_ties: bool) -> None:
    """Offers a valid schedule from elsewhere to every order, and crosses it into the row's."""
    s = state[0]
    load(s, tab, teams, starts)
    offer(s, bests)
    s.focus_from, s.focus_to = 0, s.tasks
    cross(s, tab, bests, row, teams, starts, on_ties, _DAY)
