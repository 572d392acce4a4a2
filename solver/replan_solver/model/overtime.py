"""The minutes that a schedule keeps teams at work past their regular hours."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from replan_solver.model.problem import Problem, Schedule, Team
from replan_solver.model.routes import legs
from replan_solver.model.spans import Span, merge, subtract


class Overtime(NamedTuple):
    """A span in which one team may work on."""

    team: int
    opens: int
    """The start of the stretch of hours that holds it."""
    span: Span
    base: int | None
    """Where the team must be by its end."""
    last_fact: int
    """The end of the stretch's last fact, or `opens`."""


def has_overtime(problem: Problem) -> bool:
    return any(team.overtime for team in problem.teams)


def allowance(team: Team) -> int:
    """The minutes that it may work on after the last of its shifts."""
    return team.overtime[-1].end - team.overtime[-1].start if team.overtime else 0


def overtimes(problem: Problem) -> Iterator[Overtime]:
    for index, team in enumerate(problem.teams):
        for span in team.overtime:
            opens, closes = next((stretch for stretch in merge(team.hours) if stretch.covers(span)), span)
            base = team.base if team.base in problem.travel.rows and closes == span.end else None
            facts = (task.during(task.fact) for task in problem.tasks if task.fact and index in task.fact.teams)
            yield Overtime(index, opens, span, base, max([opens, *(end for start, end in facts if start < span.end)]))


def overtime_worked(problem: Problem, schedule: Schedule) -> dict[Overtime, int]:
    """Up to the end of the team's last task, and of its way home from there."""
    allowed = list(overtimes(problem))
    if not allowed:
        return {}
    arrivals = {(leg.team, leg.to.span.start): leg.minutes for leg in legs(problem, schedule)}
    spans: dict[int, list[Span]] = {of.team: [] for of in allowed}
    for task, slot in zip(problem.tasks, schedule, strict=True):
        if slot is not None:
            for team in spans.keys() & slot.teams:
                spans[team].append(task.during(slot))
    worked = {}
    for of in allowed:
        last = max([of.last_fact, *(end for start, end in spans[of.team] if start < of.span.end)])
        home = 0 if of.base is None else arrivals.get((of.team, of.span.end), 0)
        worked[of] = max(0, min(of.span.end, last + home) - of.span.start) if last > of.opens else 0
    return worked


def with_no_more_overtime(problem: Problem, schedule: Schedule) -> Problem:
    teams = list(problem.teams)
    for of, minutes in overtime_worked(problem, schedule).items():
        team, unused = teams[of.team], [Span(of.span.start + minutes, of.span.end)]
        hours, overtime = (tuple(subtract(spans, unused)) for spans in (team.hours, team.overtime))
        teams[of.team] = replace(team, hours=hours, overtime=overtime)
    return replace(problem, teams=tuple(teams))


def may_go_unmeasured(problem: Problem) -> bool:
    """Whether a team can be out past its hours with no overtime: a break that puts off the way home is not counted."""
    return bool(problem.travel) and any(team.breaks and team.overtime for team in problem.teams)


def starts_beyond(team: Team, duration: int, most: int) -> list[Span]:
    """The starts at which a task keeps the team for more than `most` minutes of overtime."""
    return [Span(start + most - duration + 1, end) for start, end in team.overtime if start + most < end]
