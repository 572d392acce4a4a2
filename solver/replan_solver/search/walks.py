"""The two walks: one saves dropped tasks, the other anneals one of the remaining measures."""

import math

from replan_solver.search.bests import offer, store
from replan_solver.search.compiling import inner
from replan_solver.search.pushing import settle
from replan_solver.search.recreate import burden, recreate
from replan_solver.search.ruin import counts_in, exchange, nudge, pick_seed, ruin
from replan_solver.search.state import (
    DROPPED,
    EXCESS,
    LOSS,
    MAX_SHIFT,
    REALLOCATED,
    SHIFTED,
    TOTAL_SHIFT,
    Bests,
    State,
    Tables,
    below,
    between,
    random,
)
from replan_solver.search.timetable import begin, cost, set_cap, undo

_UNITS = (0.0, 1.0, 1.0, 0.1, 0.3)
"""What one unit of each measure costs when it is the goal, on the scale of the temperature."""
_FINAL_TEMPERATURE = 0.06
_SHAKING_TEMPERATURE = 3.0
_TOLERANCE = 50
"""On average; a task of half an hour starts a walk with an absence of 1,000."""
_RIGID = 300.0
"""How much dearer than the goal an earlier measure is by the end of a walk."""


@inner
def _step(s: State, tab: Tables, ceiling: float) -> bool:
    """Changes the schedule a little. Keeps the change if less is dropped, or as much at a cost up to `ceiling`."""
    s.steps += 1
    begin(s)
    seed = pick_seed(s)
    if seed == DROPPED:
        return False
    choice = random(s)
    if choice < (0.1 if s.goal == LOSS else 0.45 if s.goal == REALLOCATED else 0.3):
        ready = exchange(s, tab, seed)
    elif choice > 0.9 and s.goal != LOSS:
        ready = nudge(s, tab, seed)
    else:
        ruin(s, tab, seed)
        ready = True
    if ready and s.goal != LOSS:
        settle(s, tab)
    s.tolerance = int(-_TOLERANCE * math.log(1.0 - random(s))) if s.goal == LOSS else 0
    if ready and recreate(s, tab, ceiling):
        settle(s, tab)
        added = 0
        for index in range(s.trail_count):
            task = s.trail[index]
            added += burden(s, task) * (int(s.team[task] == DROPPED) - int(s.trail_team[task] == DROPPED))
        if s.values[LOSS] < s.before[LOSS] or added < s.tolerance or (added == 0 and cost(s) <= ceiling):
            return True
    undo(s, tab)
    return False


@inner
def save(s: State, tab: Tables, bests: Bests, steps: int) -> None:
    """Trades dropped tasks for others that have been dropped less often, so that the hard ones get placed first.

    The counters follow the fleet minimisation of Christiaens and Vanden Berghe's SISR (2020).
    """
    s.goal = LOSS
    s.price[REALLOCATED], s.price[SHIFTED] = between(s, 0.002, 0.3), between(s, 0.002, 0.1)
    s.price[TOTAL_SHIFT], s.price[MAX_SHIFT] = 0.05, 0.0
    s.noise = between(s, 0.1, 2.0)
    for task in range(s.tasks):
        s.absence[task] = 100 * s.worth[task]
    for _ in range(steps):
        if _step(s, tab, math.inf) and (not s.roaming or s.values[LOSS] < bests.values[0, LOSS]):
            offer(s, bests)
        s.saving_steps += 1
        left = 0
        for index in range(s.dropped_count):
            task = s.dropped[index]
            s.absence[task] += s.worth[task]
            left += s.focus_from <= task < s.focus_to
        if left == 0 or s.values[LOSS] <= s.loss_bound or s.stop:
            return


@inner
def _set_prices(s: State, bests: Bests, level: int, earlier: float, later: float) -> None:
    for other in range(1, 5):
        measure = bests.measures[-1, other]
        factor = later ** (other - level) if other >= level else earlier * 4.0 ** (level - other - 1)
        s.price[measure] = _UNITS[measure] * factor


@inner
def focus_on(s: State, tab: Tables, measure: int, size: int) -> bool:
    """Centres the focus on a random task that counts in the measure. Returns False if none does."""
    chosen = found = 0
    for task in range(s.tasks):
        if counts_in(s, task, measure):
            found += 1
            if below(s, found) == 0:
                chosen = task
    if found == 0:
        return False
    ward = s.ward[chosen]
    s.focus_from = max(s.ward_tasks[ward], min(chosen - size // 2, s.ward_tasks[ward + 1] - size))
    s.focus_to = min(s.ward_tasks[ward + 1], s.focus_from + size)
    s.team_from, s.team_to = s.ward_teams[ward], s.ward_teams[ward + 1]
    if s.roaming or tab.offers[chosen * s.teams + s.team_from] == tab.offers[chosen * s.teams + s.team_to]:
        s.team_from, s.team_to = 0, s.teams
    return True


@inner
def anneal(s: State, tab: Tables, bests: Bests, level: int, steps: int, shake: bool) -> None:
    """Lowers the measure at `level` of the last row's order, and leaves the walk's best in that row.

    Earlier measures give way at first and harden as it cools; later ones only guide.
    """
    s.goal = bests.measures[-1, level]
    hottest, later = between(s, 0.2, 1.2), between(s, 0.002, 0.4)
    softest = between(s, 1.5, 8.0) if random(s) < 0.25 else _RIGID
    capped = False
    for other in range(level):
        capped |= bests.measures[-1, other] == MAX_SHIFT
    set_cap(s, tab, s.values[MAX_SHIFT] - (0 if capped else 1))
    temperature = hottest
    for step in range(steps):
        if step % 32 == 0:
            progress = step / steps
            temperature = hottest * (_FINAL_TEMPERATURE / hottest) ** progress
            _set_prices(s, bests, level, softest * (_RIGID / softest) ** (progress * progress), later)
            s.noise = temperature * random(s)
            if s.goal == MAX_SHIFT:
                focus_on(s, tab, MAX_SHIFT, s.focus_to - s.focus_from)
        if shake and step < steps // 7:
            temperature, s.noise = _SHAKING_TEMPERATURE, 1.0
            _set_prices(s, bests, level, _RIGID, later)
        if step == steps // 3:
            # Forgetting the start lets an equal schedule go on to the later measures, where it may prove better.
            store(s, bests, len(bests.values) - 1)
        if _step(s, tab, cost(s) - temperature * math.log(1.0 - random(s)) + 1e-9):
            offer(s, bests)
            if s.goal == MAX_SHIFT and s.values[EXCESS] == 0:
                set_cap(s, tab, s.values[MAX_SHIFT] - 1)
            if s.values[s.goal] == 0 and step > steps // 3:
                return
        if s.stop:
            return
