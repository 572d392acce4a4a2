"""Decides whether tasks can be allocated at fixed starts."""

from collections import defaultdict
from collections.abc import Collection, Iterable

from replan_solver.deadline import Deadline
from replan_solver.explain.matching import unmatchable
from replan_solver.explain.minimal import Holds
from replan_solver.model.problem import Schedule, Slot
from replan_solver.rules.check import check, with_help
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
    if any(len({mates[task] for task in clique}) < len(clique) or unmatchable(clique, able) for clique in cliques):
        return False
    if len(cliques) < 2 and fixed.complete:
        return True
    teams = _greedy(fixed, wanted)
    if len(teams) == len(wanted) and (fixed.complete or not check(fixed.problem, _schedule(fixed, teams))):
        return True
    if deadline.passed():
        return None
    # OR-Tools takes a third of a second to load, and most questions never get here.
    from replan_solver.exact.allocations import Allocations

    return Allocations(fixed, wanted, deadline, () if alone else helpers(fixed, wanted)).all_done()


def helpers(fixed: FixedStarts, tasks: set[int]) -> set[int]:
    return with_help(fixed.problem, tasks, set(fixed.spans), fixed.needs) - tasks


def quick_allocation(fixed: FixedStarts, tasks: Collection[int]) -> set[int]:
    """Some of `tasks` that can be done together, found with no solver."""
    schedule = drop_hit(fixed.problem, _schedule(fixed, _greedy(fixed, tasks)))
    return {task for task in tasks if schedule[task]}


def _schedule(fixed: FixedStarts, teams: dict[int, int]) -> Schedule:
    rows = enumerate(fixed.problem.tasks)
    return tuple(Slot(teams[index], fixed.spans[index].start) if index in teams else task.fact for index, task in rows)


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
    """Teams for some of `tasks`, minding rivals and groups only. Whoever can keeps the accepted team."""
    (able, mates), rivals = _shared_choices(fixed, tasks), fixed.rivals(tasks)
    team_of: dict[int, int] = {}
    barred: dict[int, int] = defaultdict(int)

    def place(members: tuple[int, ...], teams: Iterable[int]) -> None:
        own = others = 0
        for task in members:
            if others >> task & 1:
                return
            own, others = own | 1 << task, others | rivals[task]
        if (team := next((team for team in teams if not barred[team] & own), None)) is not None:
            barred[team] |= others
            team_of.update(dict.fromkeys(members, team))

    units = sorted(set(mates.values()), key=lambda members: (len(able[members[0]]), fixed.spans[members[0]], members))
    for members in units:
        if (slot := fixed.problem.accepted[members[0]]) and slot.team in able[members[0]]:
            place(members, [slot.team])
    for members in units:
        if members[0] not in team_of:
            place(members, sorted(able[members[0]]))
    return team_of
