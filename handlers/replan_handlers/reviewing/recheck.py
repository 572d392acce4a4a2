"""Checks the accepted schedule again after a small change, by giving the checker only the tasks that can be affected.

The answer is the full check's. Leaving tasks out breaks no rule, and a broken rule involves a task that has changed,
one that a changed outage overlaps, or one that broke a rule before; all that such a task can clash with is included.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import compress, count
from operator import is_not, ne

from replan_handlers.state.site import SiteState
from replan_solver.model.problem import Link, Outage, Problem, Schedule, Slot, Task
from replan_solver.rules.check import check
from replan_solver.rules.violations import Rule, Violation

_OF_ONE_TASK = {Rule.COMPATIBLE_TEAM, Rule.WINDOW, Rule.WORKING_HOURS, Rule.TEAM_OUTAGE, Rule.CLOSURE, Rule.PIN}
_MOST_SUSPECTS = 24
"""Past this, finding their neighbours costs more than checking everything."""


@dataclass(frozen=True, slots=True)
class _Checked:
    problem: Problem
    schedule: Schedule
    violations: list[Violation]
    ties: "_Ties"


class _Ties:
    def __init__(self, problem: Problem) -> None:
        self.group = {task: group for group in problem.merged_groups for task in group}
        self.links: dict[int, list[Link]] = {}
        for link in problem.links:
            for task in link[:2]:
                self.links.setdefault(task, []).append(link)
        self.rank = {link: rank for rank, link in enumerate(problem.links)}


def recheck(state: SiteState, problem: Problem, schedule: Schedule) -> list[Violation]:
    """`check(problem, schedule)`, for a schedule in which each task is a fact, is in its accepted slot, or has none."""
    last: _Checked | None = state.memo.get("checked")
    if last is None or not _same_frame(last.problem, problem):
        ties, violations = _Ties(problem), check(problem, schedule)
    else:
        ties, (suspects, alone) = last.ties, _suspects(last, problem, schedule)
        many = len(suspects) > _MOST_SUSPECTS
        violations = check(problem, schedule) if many else _check_around(problem, schedule, suspects, alone, ties)
    state.memo["checked"] = _Checked(problem, schedule, violations, ties)
    return violations


def _same_frame(old: Problem, new: Problem) -> bool:
    """A roster has a timeline of its own, so the same timeline means the same teams, vehicles and hours."""
    same_ties = (old.links, old.groups) == (new.links, new.groups)
    return (
        old.timeline is new.timeline
        and same_ties
        and (len(old.tasks), len(old.locations)) == (len(new.tasks), len(new.locations))
    )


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
    """A fact that takes the same team, time and vehicles as the task did before is in nobody's way anew."""
    same = (old.duration, old.vehicles, old.kinds) == (new.duration, new.vehicles, new.kinds)
    return same and slot is not None and new.fact == slot


def _overlapped(old: Problem, new: Problem, schedule: Schedule) -> Iterator[tuple[int, bool]]:
    """The tasks that a new or changed outage concerns, and whether it takes a vehicle that they share."""

    def during(before: Sequence[Outage], after: Sequence[Outage]) -> list[tuple[int, Task, int]]:
        known = set(map(id, before))
        return [
            (index, task, slot.team)
            for start, end in [outage.span for outage in after if id(outage) not in known]
            for index, (task, slot) in enumerate(zip(new.tasks, schedule, strict=True))
            if task.fact is None and slot is not None and slot.start < end and start < slot.start + task.duration
        ]

    for number, team in enumerate(new.teams):
        found = during(old.teams[number].outages, team.outages) if team.outages else ()
        yield from [(index, False) for index, _, doer in found if doer == number]
    for number, location in enumerate(new.locations):
        found = during(old.locations[number].closures, location.closures) if location.closures else ()
        yield from [(index, False) for index, task, _ in found if number in task.locations]
    for number, vehicle in enumerate(new.vehicles):
        for index, task, doer in during(old.vehicles[number].outages, vehicle.outages) if vehicle.outages else ():
            if (shares := vehicle.kind in _kinds(new, task)) or new.teams[doer].vehicle == number:
                yield index, shares


def _kinds(problem: Problem, task: Task) -> tuple[str, ...]:
    return (*task.kinds, *(problem.vehicles[v].kind for v in task.vehicles)) if task.vehicles else task.kinds


def _check_around(
    problem: Problem, schedule: Schedule, suspects: set[int], alone: set[int], ties: _Ties
) -> list[Violation]:
    tasks, near = problem.tasks, suspects | alone
    groups = {ties.group[suspect] for suspect in suspects if suspect in ties.group}
    links = sorted({link for suspect in suspects for link in ties.links.get(suspect, ())}, key=ties.rank.__getitem__)
    near.update(*groups, *(link[:2] for link in links))
    runs = [
        (slot, slot.start + tasks[suspect].duration, set(_kinds(problem, tasks[suspect])))
        for suspect in suspects
        if (slot := schedule[suspect])
    ]
    first, last = min((slot.start for slot, _, _ in runs), default=0), max((end for _, end, _ in runs), default=0)
    for index, other in enumerate(schedule) if runs else ():
        if other is not None and other.start < last and (until := other.start + tasks[index].duration) > first:
            for (team, start), end, kinds in runs:
                if (
                    other.start < end
                    and start < until
                    and (other.team == team or not kinds.isdisjoint(_kinds(problem, tasks[index])))
                ):
                    near.add(index)
                    break
    keep = sorted(near)
    if not any(schedule[index] and tasks[index].fact is None for index in keep):
        return []
    position = {task: index for index, task in enumerate(keep)}
    part = Problem(
        problem.teams,
        tuple([tasks[index] for index in keep]),
        tuple([problem.accepted[index] for index in keep]),
        tuple([link._replace(first=position[link.first], second=position[link.second]) for link in links]),
        tuple([tuple(position[task] for task in group) for group in groups]),
        problem.vehicles,
        problem.locations,
        problem.not_before,
        problem.timeline,
    )
    found = check(part, tuple([schedule[index] for index in keep]))
    return [Violation(v.rule, tuple(keep[task] for task in v.tasks), v.text, v.causes) for v in found]
