"""The first half of a step: takes some tasks out around a troubled one, and leaves them pending."""

import math

from replan_solver.search.compiling import inner
from replan_solver.search.pushing import FITS, attempt
from replan_solver.search.recreate import able_team, any_team
from replan_solver.search.state import (
    DROPPED,
    LOSS,
    MAX_SHIFT,
    REALLOCATED,
    State,
    Tables,
    below,
    between,
    random,
)
from replan_solver.search.timetable import (
    first_after,
    needs_vehicles,
    place,
    remove,
    share_vehicles,
    start_from,
    touch,
)

_MAX_RUIN = 30
_MAX_EJECTED = 4


@inner
def counts_in(s: State, task: int, measure: int) -> bool:
    """Whether the task adds to the measure, and need not."""
    if s.team[task] == DROPPED or measure == LOSS:
        return bool(s.team[task] == DROPPED and measure == LOSS and s.low[task] <= s.high[task])
    if s.home_team[task] == DROPPED:
        return False
    if measure == REALLOCATED:
        return bool(s.team[task] != s.home_team[task])
    return bool(abs(s.start[task] - s.home_start[task]) > (s.cap if measure == MAX_SHIFT else 0))


@inner
def pick_seed(s: State) -> int:
    """A task in focus that somebody can do: mostly one that counts in the goal, or else one that is changed."""
    if s.goal == LOSS and s.dropped_count > 0:
        offset = below(s, s.dropped_count)
        for index in range(s.dropped_count):
            task = int(s.dropped[(index + offset) % s.dropped_count])
            if s.focus_from <= task < s.focus_to:
                return task
    strict = random(s) < 0.6
    seed: int = DROPPED
    for _ in range(40):
        task = int(s.focus_from + below(s, s.focus_to - s.focus_from))
        if s.low[task] > s.high[task]:
            continue
        changed = s.team[task] != s.home_team[task] or s.start[task] != s.home_start[task]
        if counts_in(s, task, s.goal) or (changed and not strict):
            return task
        if changed or seed == DROPPED:
            seed = task
    return seed


@inner
def _take(s: State, tab: Tables, task: int) -> None:
    if s.pending_step[task] == s.step or s.low[task] > s.high[task]:
        return
    touch(s, task)
    s.pending_step[task] = s.step
    s.pending[s.pending_count] = task
    s.pending_count += 1
    if s.team[task] != DROPPED:
        s.opened[s.opened_count] = s.team[task]
        if s.opened_count == 0 or s.opened[s.opened_count - 1] != s.team[task]:
            s.opened_count += 1
        remove(s, tab, task)


@inner
def _take_relatives(s: State, tab: Tables) -> None:
    """Usually the rest of each group, so that it can change team, and the dropped tasks that needs tie to these."""
    groups, links = random(s) < 0.85, random(s) < 0.15
    index, direct = 0, s.pending_count
    while index < s.pending_count < 2 * _MAX_RUIN:
        task = s.pending[index]
        if groups:
            _take(s, tab, s.mate[task])
        for row in range(tab.ties[3 * task], tab.ties[3 * task + 2]):
            other = tab.rows[row, 0]
            if (tab.rows[row, 1] and s.team[other] == s.trail_team[task] == DROPPED) or (links and index < direct):
                _take(s, tab, other)
        index += 1


@inner
def _take_span(s: State, tab: Tables, team: int, start: int, end: int, rival: int) -> None:
    """What the team does in the span; with a `rival`, only what competes with that task for vehicles."""
    node = first_after(s, team, start)
    while s.start[node] < end and s.pending_count < _MAX_RUIN:
        following = s.next[node]
        if rival == DROPPED or (share_vehicles(tab, node, rival) and random(s) < 0.7):
            _take(s, tab, node)
        node = following


@inner
def ruin(s: State, tab: Tables, seed: int) -> None:
    """Clears a stretch of time on a few teams."""
    if s.team[seed] == DROPPED:
        s.moment = s.low[seed] + below(s, s.high[seed] - s.low[seed] + s.duration[seed])
    else:
        s.moment = (s.start[seed] if random(s) < 0.7 else s.home_start[seed]) + below(s, s.duration[seed])
    aside = random(s) < 0.4
    if aside:
        s.moment += int(between(s, 10, 120)) * (2 * below(s, 2) - 1)
    reach = int(between(s, 4, 70))
    start, end = s.moment - reach, s.moment + reach
    own = s.team[seed]
    if not aside or own == DROPPED:
        _take(s, tab, seed)
    for index in range(1 + below(s, 5)):
        team = (own, s.home_team[seed])[index] if index < 2 and random(s) < 0.7 else DROPPED
        if team == DROPPED or (index == 1 and team == own):
            team = able_team(s, tab, seed) if random(s) < 0.7 else any_team(s)
        _take_span(s, tab, team, start, end, DROPPED)
    if needs_vehicles(tab, seed) and random(s) < 0.5:
        teams = s.team_to - s.team_from
        offset, enough = below(s, teams), s.pending_count + 1 + below(s, 3)
        for index in range(teams):
            if s.pending_count < enough:
                _take_span(s, tab, s.team_from + (index + offset) % teams, start, end, seed)
    if s.goal == LOSS or random(s) < 0.1:
        _take_dropped(s, tab, s.ward[seed], start, end)
    _take_relatives(s, tab)


@inner
def _take_dropped(s: State, tab: Tables, ward: int, start: int, end: int) -> None:
    left, offset = 2, below(s, s.dropped_count)
    for index in range(s.dropped_count):
        task = s.dropped[(index + offset) % s.dropped_count]
        near = s.ward[task] == ward and s.low[task] < end and s.high[task] + s.duration[task] > start
        if near and s.pending_step[task] != s.step:
            _take(s, tab, task)
            left -= 1
            if left == 0:
                return


@inner
def enchain(s: State, task: int) -> None:
    if s.chain_step[task] != s.step:
        s.chain_step[task] = s.step
        s.chain[s.chain_count] = task
        s.chain_count += 1


@inner
def exchange(s: State, tab: Tables, seed: int) -> bool:
    """Swaps a chain of overlapping tasks between two teams, at the same starts (a Kempe chain).

    A task that cannot swap, and now and then one that could, is left pending instead. Returns False if too many are.
    """
    if s.team[seed] == DROPPED or random(s) < 0.3:
        seed = first_after(s, any_team(s), s.home_start[seed] + below(s, 120) - 60)
        if seed >= s.tasks:
            return False
    one, other = s.team[seed], s.home_team[seed]
    if other == one or other == DROPPED or random(s) < 0.4:  # noqa: SIM109
        other = able_team(s, tab, seed)
    if other == one:
        return False
    s.moment = s.start[seed]
    cut = 0.0 if random(s) < 0.5 else 0.25
    enchain(s, seed)
    index = 0
    while index < s.chain_count:
        task = s.chain[index]
        index += 1
        if s.team[task] == DROPPED:
            continue
        target, start = one + other - s.team[task], s.start[task]
        if start_from(s, tab, task, target, start) != start or (task != seed and random(s) < cut):
            _take(s, tab, task)
            mate = s.mate[task]
            while mate != task:
                _take(s, tab, mate)
                mate = s.mate[mate]
            if s.pending_count > _MAX_EJECTED:
                return False
            continue
        mate = s.mate[task]
        while s.team[mate] == DROPPED:
            mate = s.mate[mate]
        enchain(s, mate)
        node = first_after(s, target, start)
        while s.start[node] < start + s.duration[task]:
            enchain(s, node)
            node = s.next[node]
    for index in range(s.chain_count):
        if s.team[s.chain[index]] != DROPPED:
            remove(s, tab, s.chain[index])
    for index in range(s.chain_count):
        task = s.chain[index]
        if s.pending_step[task] != s.step:
            place(s, tab, task, one + other - s.trail_team[task], s.trail_start[task])
    return True


@inner
def nudge(s: State, tab: Tables, task: int) -> bool:
    """Moves a shifted task towards its home start, and pushes what is in the way."""
    team, shift, following = s.team[task], s.start[task] - s.home_start[task], s.next[task]
    if team == DROPPED or shift == 0:
        return False
    start = s.start[task] - int(between(s, 1, 2 * abs(shift))) * (1 if shift > 0 else -1)
    start = max(start, s.home_start[task]) if shift > 0 else min(start, s.home_start[task])
    if start_from(s, tab, task, team, start) != start:
        return False
    remove(s, tab, task)
    return attempt(s, tab, task, team, following, start, math.inf, True) == FITS
