"""Two other first halves of a step: swapping chains of tasks between teams, and nudging one task."""

import math

from replan_solver.model.spans import FOREVER
from replan_solver.search.compiling import inner
from replan_solver.search.pushing import FITS, attempt
from replan_solver.search.recreate import able_team, any_team
from replan_solver.search.routes import first_after, place, remove
from replan_solver.search.ruin import take
from replan_solver.search.rules import start_from
from replan_solver.search.settling import preferred
from replan_solver.search.state import DISPERSION, DROPPED, Search, below, between, push, random


@inner
def enchain(s: Search, task: int) -> None:
    if task < s.task_count and s.marks[task].chained != s.step:
        s.marks[task].chained = s.step
        push(s.chain, task)


@inner
def enchain_span(s: Search, team: int, start: int, end: int) -> None:
    index = first_after(s, team, start)
    while s.stops[index].start < end:
        enchain(s, index)
        index = s.stops[index].next


@inner
def exchange(s: Search, seed: int) -> bool:
    """Swaps a chain of overlapping tasks between two teams, at the same starts (a Kempe chain).

    A task that cannot swap, and now and then one that could, is left pending instead. Returns False if too many are.
    """
    tune = s.tune
    if s.stops[seed].team == DROPPED or random(s) > tune.likely_team:
        minute = s.stops[seed].home_start + below(s, tune.farthest_aside) - tune.farthest_aside // 2
        seed = first_after(s, any_team(s), minute)
        if seed >= s.task_count:
            return False
    one, other = s.stops[seed].team, s.stops[seed].home_team
    if other == one or other == DROPPED or random(s) > tune.strict_seed:  # noqa: SIM109
        other = able_team(s, seed)
    if other == one or s.routes[other].closed:
        return False
    s.moment = s.stops[seed].start
    ejection = 0.0 if random(s) < 0.5 else tune.ejection
    enchain(s, seed)
    # Loads even out where one chain's gain all but cancels another's, so that goal swaps several at once.
    for _ in range(below(s, 3) if s.walk.goal == DISPERSION else 0):
        minute = s.stops[s.walk.focus.first + below(s, s.walk.focus.end - s.walk.focus.first)].home_start
        enchain(s, first_after(s, (one, other)[below(s, 2)], minute))
    if s.walk.goal == DISPERSION and s.routes[other].load == 0:
        enchain_span(s, one, -FOREVER, FOREVER)
    index = 0
    while index < s.chain.count:
        task = s.chain.items[index]
        stop, mate = s.stops[task], s.tasks[task].mate
        index += 1
        if stop.team == DROPPED:
            continue
        target = one + other - stop.team
        if start_from(s, task, target, stop.start) != stop.start or (task != seed and random(s) < ejection):
            take(s, task)
            while mate != task:
                take(s, mate)
                mate = s.tasks[mate].mate
            if s.pending.count > tune.most_ejected:
                return False
            continue
        while s.stops[mate].team == DROPPED:
            mate = s.tasks[mate].mate
        enchain(s, mate)
        enchain_span(s, target, stop.start, stop.start + stop.duration)
    for index in range(s.chain.count):
        if s.stops[s.chain.items[index]].team != DROPPED:
            remove(s, s.chain.items[index])
    for index in range(s.chain.count):
        mark = s.marks[s.chain.items[index]]
        if mark.pending != s.step:
            place(s, s.chain.items[index], one + other - mark.team, mark.start)
    return s.broken == 0


@inner
def nudge(s: Search, task: int) -> bool:
    """Moves a task towards its preferred start, and pushes what is in the way."""
    stop, home = s.stops[task], preferred(s, task)
    team, shift, following = stop.team, stop.start - home, stop.next
    if team == DROPPED or shift == 0:
        return False
    start = stop.start - int(between(s, 1, 2 * abs(shift))) * (1 if shift > 0 else -1)
    start = max(start, home) if shift > 0 else min(start, home)
    if start_from(s, task, team, start) != start:
        return False
    remove(s, task)
    return attempt(s, task, team, following, start, math.inf, True) == FITS
