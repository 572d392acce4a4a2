"""Checks the accepted schedule again after a small change, by giving the checker only the tasks that can be affected.

The answer is the full check's. Leaving tasks out breaks no rule, and a broken rule involves a task that has changed,
one that a changed outage overlaps, or one that broke a rule before; all that such a task can clash with is included.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from operator import is_

from replan_handlers.state.site import SiteState
from replan_solver.problem import Link, Outage, Problem, Schedule
from replan_solver.rules.check import Violation, check
from replan_solver.rules.relations import merged_groups, team_outages
from replan_solver.spans import Span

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
        self.group = {task: group for group in merged_groups(problem) for task in group}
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
        ties, suspects = last.ties, _suspects(last, problem, schedule)
        many = len(suspects) > _MOST_SUSPECTS
        violations = check(problem, schedule) if many else _check_around(problem, schedule, suspects, ties)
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


def _suspects(last: _Checked, problem: Problem, schedule: Schedule) -> set[int]:
    suspects = {task for violation in last.violations for task in violation.tasks}
    if problem.tasks is not last.problem.tasks:
        suspects.update([index for index, same in enumerate(map(is_, problem.tasks, last.problem.tasks)) if not same])
    if schedule != last.schedule:
        suspects.update([index for index, slot in enumerate(schedule) if slot != last.schedule[index]])
    if problem.teams is not last.problem.teams:
        suspects.update(_overlapped(last.problem, problem, schedule))
    return suspects


def _overlapped(old: Problem, new: Problem, schedule: Schedule) -> Iterator[int]:
    """The tasks that a new or changed outage concerns."""

    def added(before: Sequence[Outage], after: Sequence[Outage]) -> list[Span]:
        known = set(map(id, before)) if after else ()
        return [outage.span for outage in after if id(outage) not in known]

    teams = [added(team_outages(old, team), team_outages(new, team)) for team in range(len(new.teams))]
    places = [added(a.closures, b.closures) for a, b in zip(old.locations, new.locations, strict=True)]
    vehicles = [span for a, b in zip(old.vehicles, new.vehicles, strict=True) for span in added(a.outages, b.outages)]
    closed = any(places)
    for index, slot in enumerate(schedule):
        if slot is not None and (teams[slot.team] or closed or vehicles) and (task := new.tasks[index]).fact is None:
            spans = teams[slot.team] + [span for place in task.locations for span in places[place]]
            spans += vehicles if task.kinds or task.vehicles else ()
            if any(start < slot.start + task.duration and slot.start < end for start, end in spans):
                yield index


def _check_around(problem: Problem, schedule: Schedule, suspects: set[int], ties: _Ties) -> list[Violation]:
    tasks, near = problem.tasks, set(suspects)
    groups = {ties.group[suspect] for suspect in suspects if suspect in ties.group}
    links = sorted({link for suspect in suspects for link in ties.links.get(suspect, ())}, key=ties.rank.__getitem__)
    near.update(*groups, *(link[:2] for link in links))
    for suspect in suspects:
        if (slot := schedule[suspect]) is not None:
            team, start = slot
            end, drives = start + tasks[suspect].duration, bool(tasks[suspect].kinds or tasks[suspect].vehicles)
            near.update(
                [
                    index
                    for index, other in enumerate(schedule)
                    if other is not None
                    and (drives or other[0] == team)
                    and other[1] < end
                    and other[1] + (task := tasks[index]).duration > start
                    and (other[0] == team or task.kinds or task.vehicles)
                ]
            )
    keep = sorted(near)
    if not any(schedule[index] and tasks[index].fact is None for index in keep):
        return []
    position = {task: index for index, task in enumerate(keep)}
    part = Problem(
        problem.teams,
        tuple([tasks[index] for index in keep]),
        tuple([problem.accepted[index] for index in keep]),
        tuple([Link(position[first], position[second], needs) for first, second, needs in links]),
        tuple([tuple(position[task] for task in group) for group in groups]),
        problem.vehicles,
        problem.locations,
        problem.not_before,
        problem.timeline,
    )
    found = check(part, tuple([schedule[index] for index in keep]))
    return [Violation(v.rule, tuple(keep[task] for task in v.tasks), v.text, v.causes) for v in found]
