"""Decides whether tasks can be allocated at fixed starts."""

from collections import defaultdict
from collections.abc import Collection, Iterable

from replan_solver.deadline import Deadline
from replan_solver.explain.matching import unmatchable
from replan_solver.explain.minimal import Holds
from replan_solver.rules.fixed import FixedStarts
from replan_solver.rules.links import with_dependants, with_needed


def can_allocate(fixed: FixedStarts, tasks: Iterable[int], deadline: Deadline) -> Holds:
    """Whether some allocation does all of `tasks`. Counting and a greedy pass settle most cases with no solver."""
    wanted = with_needed(tasks, fixed.needs)
    if any(link.first in wanted and link.second in wanted for link in fixed.clashes) or any(fixed.shortages(wanted)):
        return False
    able, mates = _shared_choices(fixed, wanted)
    cliques = fixed.cliques(wanted)
    if any(len({mates[task] for task in clique}) < len(clique) or unmatchable(clique, able) for clique in cliques):
        return False
    if len(cliques) < 2 or len(_greedy(fixed, wanted)) == len(wanted):
        return True
    if deadline.passed():
        return None
    # OR-Tools takes a third of a second to load, and most questions never get here.
    from replan_solver.exact.allocations import Allocations

    return Allocations(fixed, wanted, deadline).all_done()


def quick_allocation(fixed: FixedStarts, tasks: Collection[int]) -> set[int]:
    """Some of `tasks` that can be done together, found with no solver."""
    done = _greedy(fixed, tasks)
    return done.keys() - _breaking_other_rules(fixed, done)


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


def _greedy(fixed: FixedStarts, tasks: Collection[int]) -> dict[int, int]:
    """Teams for some of `tasks`, minding overlaps and groups only. Whoever can keeps the accepted team."""
    able, mates = _shared_choices(fixed, tasks)
    team_of: dict[int, int] = {}
    busy: dict[int, int] = defaultdict(int)
    origin = min((fixed.spans[task].start for task in tasks), default=0)

    def place(members: tuple[int, ...], teams: Iterable[int]) -> None:
        minutes = 0
        for start, end in (fixed.spans[task] for task in members):
            bits = ((1 << (end - start)) - 1) << (start - origin)
            if minutes & bits:
                return
            minutes |= bits
        if (team := next((team for team in teams if not busy[team] & minutes), None)) is not None:
            busy[team] |= minutes
            team_of.update(dict.fromkeys(members, team))

    units = sorted(set(mates.values()), key=lambda members: (len(able[members[0]]), fixed.spans[members[0]], members))
    for members in units:
        if (slot := fixed.problem.accepted[members[0]]) and slot.team in able[members[0]]:
            place(members, [slot.team])
    for members in units:
        if members[0] not in team_of:
            place(members, sorted(able[members[0]]))
    return team_of


def _breaking_other_rules(fixed: FixedStarts, done: Collection[int]) -> set[int]:
    """Tasks of `done` without which links, vehicles and needs hold too."""
    lost = {link.second for link in fixed.clashes if link.first in done}
    for wanted, room in fixed.shortages(done):
        users = [task for task in wanted if task not in lost]
        while sum(wanted[task] for task in users) > room:
            lost.add(users.pop())
    return with_dependants(lost.union(task for task in fixed.spans if task not in done), fixed.needs)
