"""Decides whether tasks can be allocated at fixed starts."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from itertools import islice

from replan_solver.deadline import Deadline
from replan_solver.explain.minimal import Holds
from replan_solver.model.optional import Upsets, upsets
from replan_solver.model.problem import Slot
from replan_solver.rules.check import with_help
from replan_solver.rules.fallback import drop_hit
from replan_solver.rules.fixed import FixedStarts
from replan_solver.rules.links import with_needed


def can_allocate(fixed: FixedStarts, tasks: Iterable[int], deadline: Deadline, *, alone: bool = False) -> Holds:
    """Whether some allocation does all of `tasks`, and if `alone` no other. Most cases need no solver."""
    wanted = with_needed(tasks, fixed.needs)
    if any(link.first in wanted and link.second in wanted for link in fixed.clashes) or any(fixed.shortages(wanted)):
        return False
    able, mates = _shared_choices(fixed, wanted)
    cliques = fixed.cliques(wanted)
    if any(len({mates[task] for task in at}) < len(at) or short_of_teams(fixed, at, able) for at in cliques):
        return False
    if (len(cliques) < 2 and only_overlaps_matter(fixed)) or quick_allocation(fixed, wanted) == wanted:
        return True
    if deadline.passed():
        return None
    # OR-Tools takes a third of a second to load, and most questions never get here.
    from replan_solver.exact.allocations import Allocations

    return Allocations(fixed, wanted, deadline, () if alone else helpers(fixed, wanted)).all_done()


def only_overlaps_matter(fixed: FixedStarts) -> bool:
    """Whether tasks that run at one moment can be allocated just where each can have a team of its own."""
    return not upsets(fixed.problem, Upsets.SLOTS | Upsets.NEARNESS)


def helpers(fixed: FixedStarts, tasks: set[int]) -> set[int]:
    return with_help(fixed.problem, tasks, set(fixed.spans), fixed.needs) - tasks


def quick_allocation(fixed: FixedStarts, tasks: Collection[int]) -> set[int]:
    """Some of `tasks` that can be done together, found with no solver."""
    chosen = _greedy(fixed, tasks).items()
    slots = {task: Slot.of(teams, fixed.spans[task].start) for task, teams in chosen}
    # The checker has the last word, so the greedy pass need not know every rule.
    schedule = drop_hit(fixed.problem, tuple(map(slots.get, range(len(fixed.problem.tasks)))))
    return {task for task in slots if schedule[task]}


def short_of_teams(fixed: FixedStarts, tasks: Collection[int], leads: Mapping[int, frozenset[int]]) -> list[int]:
    """Some of `tasks`, which run at one moment, whose seats are `unmatchable`."""
    count = len(fixed.problem.tasks)
    further = [task + count * seat for task in tasks for seat in range(1, fixed.problem.tasks[task].teams_needed)]
    if not further:
        return unmatchable(tasks, leads)
    able = {task: leads[task] for task in tasks} | {seat: fixed.able[seat % count] for seat in further}
    return list(dict.fromkeys(seat % count for seat in unmatchable(able, able)))


def unmatchable(tasks: Iterable[int], able: Mapping[int, frozenset[int]]) -> list[int]:
    """Tasks that have one able team too few between them, and enough without any one (Hall's theorem), if any do.

    The choosiest tasks are matched first, which keeps the set small.
    """
    holder: dict[int, int] = {}
    held: dict[int, int] = {}
    for task in sorted(tasks, key=lambda task: len(able[task])):
        reached = [task]
        asked_by: dict[int, int] = {}
        for seeker in reached:
            if free := able[seeker].difference(holder):
                team: int | None = min(free)
                while team is not None:
                    holder[team], held[seeker], team = seeker, team, held.get(seeker)
                    seeker = seeker if team is None else asked_by[team]
                break
            for taken in able[seeker].difference(asked_by):
                asked_by[taken] = seeker
                reached.append(holder[taken])
        else:
            return reached
    return []


def _shared_choices(
    fixed: FixedStarts, tasks: Collection[int]
) -> tuple[dict[int, frozenset[int]], dict[int, tuple[int, ...]]]:
    """For each task, the teams that can do its whole group, and that group."""
    able = {task: fixed.able[task] for task in tasks}
    mates: dict[int, tuple[int, ...]] = {task: (task,) for task in tasks}
    for group in fixed.groups:
        if members := tuple(task for task in group if task in tasks):
            able.update(dict.fromkeys(members, frozenset.intersection(*(able[task] for task in members))))
            mates.update(dict.fromkeys(members, members))
    return able, mates


def _greedy(fixed: FixedStarts, tasks: Collection[int]) -> dict[int, list[int]]:
    """Teams for some of `tasks`, minding rivals and groups only. Whoever can keeps the accepted team."""
    (able, mates), rivals = _shared_choices(fixed, tasks), fixed.rivals(tasks)
    team_of: dict[int, list[int]] = {}
    barred: dict[int, int] = defaultdict(int)

    def place(members: tuple[int, ...], teams: Iterable[int]) -> None:
        own = others = 0
        for task in members:
            if others >> task & 1:
                return
            own, others = own | 1 << task, others | rivals[task]
        seats = [fixed.problem.tasks[task].teams_needed for task in members]
        chosen = list(islice((team for team in teams if not barred[team] & own), max(seats)))
        if len(chosen) == max(seats):
            for team in chosen:
                barred[team] |= others
            team_of.update((task, chosen[:count]) for task, count in zip(members, seats, strict=True))

    units = sorted(set(mates.values()), key=lambda members: (len(able[members[0]]), fixed.spans[members[0]], members))
    for members in units:
        if (slot := fixed.problem.accepted[members[0]]) and able[members[0]].issuperset(slot.teams):
            place(members, slot.teams)
    for members in units:
        if members[0] not in team_of:
            place(members, sorted(able[members[0]]))
    return team_of
