"""Checks the accepted schedule again after a small change, by giving the checker only the tasks that can be affected.

The answer is the full check's. A broken rule involves a task that has changed, one that a changed outage overlaps, one
that broke a rule before, or one on a route that such a task has joined or left. The rules say what those are tied to.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import compress, count
from operator import attrgetter, is_not, ne

from replan_handlers.state.problem import has_simple_slots
from replan_handlers.state.site import SiteState
from replan_solver.model.problem import Outage, Problem, Schedule, Slot, Task
from replan_solver.model.subproblem import cut
from replan_solver.rules.check import check, tied_to
from replan_solver.rules.vehicles import kinds_of
from replan_solver.rules.violations import Rule, Violation

_OF_ONE_TASK = {Rule.COMPATIBLE_TEAM, Rule.WINDOW, Rule.WORKING_HOURS, Rule.TEAM_OUTAGE, Rule.CLOSURE, Rule.PIN}
_takes = attrgetter("duration", "locations", "vehicles", "kinds")
_MOST_SUSPECTS = 24
"""Past this, finding their neighbours costs more than checking everything."""


@dataclass(frozen=True, slots=True)
class _Checked:
    problem: Problem
    schedule: Schedule
    violations: list[Violation]


def recheck(state: SiteState, problem: Problem, schedule: Schedule) -> list[Violation]:
    """`check(problem, schedule)`, for a schedule in which each task is a fact, is in its accepted slot, or has none."""
    if not has_simple_slots(state):
        # A break ties all of a team's tasks together, and a task with several teams their days.
        state.memo.pop("checked", None)
        return check(problem, schedule)
    last: _Checked | None = state.memo.get("checked")
    if last is None or not _same_frame(last.problem, problem):
        violations = check(problem, schedule)
    else:
        suspects, alone = _suspects(last, problem, schedule)
        many = len(suspects) > _MOST_SUSPECTS
        violations = check(problem, schedule) if many else _check_around(last, problem, schedule, suspects, alone)
    state.memo["checked"] = _Checked(problem, schedule, violations)
    return violations


def _same_frame(old: Problem, new: Problem) -> bool:
    """A roster has a timeline of its own, so the same timeline means the same teams, vehicles and hours."""
    same_ties = (old.links, old.groups) == (new.links, new.groups)
    same_sizes = (len(old.tasks), len(old.locations)) == (len(new.tasks), len(new.locations))
    return old.timeline is new.timeline and old.travel is new.travel and same_ties and same_sizes


def _suspects(last: _Checked, problem: Problem, schedule: Schedule) -> tuple[set[int], set[int]]:
    """The tasks that may clash with others, and those that can only break a rule by themselves."""
    suspects: set[int] = set()
    alone: set[int] = set()
    for violation in last.violations:
        (alone if violation.rule in _OF_ONE_TASK else suspects).update(violation.tasks)
    if (new := problem.tasks) is not (old := last.problem.tasks):
        changed = compress(count(), map(is_not, new, old))
        suspects.update(i for i in changed if not _went_as_checked(old[i], new[i], last.schedule[i]))
    if schedule != last.schedule:
        suspects.update(compress(count(), map(ne, schedule, last.schedule)))
    if problem.teams is not last.problem.teams:
        for task, shares in _overlapped(last.problem, problem, schedule):
            (suspects if shares else alone).add(task)
    return suspects, alone


def _went_as_checked(old: Task, new: Task, slot: Slot | None) -> bool:
    """A fact that takes the same team, time, place and vehicles as the task did before is in nobody's way anew."""
    return slot is not None and new.fact == slot and _takes(old) == _takes(new)


def _overlapped(old: Problem, new: Problem, schedule: Schedule) -> Iterator[tuple[int, bool]]:
    """The tasks that a new or changed outage concerns, and whether it takes a vehicle that they share."""

    def during(before: Sequence[Outage], after: Sequence[Outage]) -> list[tuple[int, Task, int]]:
        known = set(map(id, before))
        return [
            (index, task, slot.team)
            for start, end in [outage.span for outage in after if id(outage) not in known]
            for index, (task, slot) in enumerate(zip(new.tasks, schedule, strict=True))
            if task.fact is None and slot is not None and start - task.duration < slot.start < end
        ]

    for number in compress(count(), map(is_not, old.teams, new.teams)):
        found = during(old.teams[number].outages, new.teams[number].outages)
        yield from [(index, False) for index, _, doer in found if doer == number]
    for number in compress(count(), map(is_not, old.locations, new.locations)):
        found = during(old.locations[number].closures, new.locations[number].closures)
        yield from [(index, False) for index, task, _ in found if number in task.locations]
    for number in compress(count(), map(is_not, old.vehicles, new.vehicles)):
        for index, task, doer in during(old.vehicles[number].outages, new.vehicles[number].outages):
            if (shares := new.vehicles[number].kind in kinds_of(new, task)) or new.teams[doer].vehicle == number:
                yield index, shares


def _check_around(
    last: _Checked, problem: Problem, schedule: Schedule, suspects: set[int], alone: set[int]
) -> list[Violation]:
    if problem.travel and suspects:
        teams = {slot.team for slots in (last.schedule, schedule) for task in suspects if (slot := slots[task])}
        suspects = suspects | {task for task, slot in enumerate(schedule) if slot and slot.team in teams}
    near = (tied_to(problem, schedule, suspects) if suspects else set()) | alone
    if not any(schedule[task] and problem.tasks[task].fact is None for task in near):
        return []
    part = cut(problem, near)
    found = check(part.problem, part.inward(schedule))
    whole = [Violation(v.rule, tuple([part.origin[task] for task in v.tasks]), v.text, v.causes) for v in found]
    # Only the suspects' routes and groups are there in full. What is left of others may seem to break a rule.
    mates = {task for group in problem.merged_groups if not suspects.isdisjoint(group) for task in group}
    complete = {Rule.TRAVEL: suspects, Rule.SAME_TEAM: mates}
    return [found for found in whole if found.rule not in complete or found.tasks[0] in complete[found.rule]]
