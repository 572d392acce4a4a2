"""The stretch of time that a schedule's sheet or picture covers."""

from dataclasses import replace

from replan_solver.model.problem import Problem, Schedule, Slot, Task
from replan_solver.model.spans import Span, merge

_DAY = 24 * 60


def busy_span(problem: Problem, schedule: Schedule) -> Span:
    """From the first start to the last end, of this schedule and the accepted one. A task in neither has its wish."""
    spans = [
        task.during(slot)
        for task, new, old in zip(problem.tasks, schedule, problem.accepted, strict=True)
        for slot in [slot for slot in (new, old) if slot] or [Slot(0, task.planned)]
    ]
    spans = spans or [span for team in problem.teams for span in team.hours[:1]] or [Span(0, 8 * 60)]
    return Span(min(span.start for span in spans), max(span.end for span in spans))


def clipped(span: Span, limits: Span) -> Span:
    return Span(max(span.start, limits.start), min(span.end, limits.end))


def _within(task: Task, reach: Span) -> Task:
    """It may be as late as before."""
    cut = max(0, task.last_on_time - reach.end)
    due = None if task.due is None else task.due - cut
    return replace(task, earliest=max(task.earliest, reach.start), latest=task.latest - cut, due=due)


def trimmed(problem: Problem, schedule: Schedule) -> Problem:
    """Without the working hours, windows and outages that lie far from the tasks.

    A research file's calendar may run for years, and a plan event spans a month at most.
    """
    busy = busy_span(problem, schedule)
    reach = Span(busy.start - 7 * _DAY, busy.end + 7 * _DAY)
    tasks = tuple(_within(task, reach) for task in problem.tasks)
    windows = [busy, *(Span(task.earliest, task.latest + task.duration) for task in tasks)]
    needed = Span(min(span.start for span in windows), max(span.end for span in windows))
    near = Span(needed.start - _DAY // 2, needed.end + _DAY // 2)
    teams = tuple(
        replace(
            team,
            hours=tuple(clipped(span, near) for span in merge(team.hours) if span.overlaps(needed)),
            outages=tuple(outage for outage in team.outages if outage.span.overlaps(near)),
        )
        for team in problem.teams
    )
    return replace(problem, tasks=tasks, teams=teams)
