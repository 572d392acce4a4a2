"""The stretch of time that a schedule's sheet or picture covers."""

from replan_solver.problem import Problem, Schedule
from replan_solver.spans import Span


def busy_span(problem: Problem, schedule: Schedule) -> Span:
    """From the first start to the last end, of this schedule and the accepted one. A task in neither has its wish."""
    spans = [
        task.span(start)
        for task, new, old in zip(problem.tasks, schedule, problem.accepted, strict=True)
        for start in [slot.start for slot in (new, old) if slot] or [task.planned]
    ]
    spans = spans or [span for team in problem.teams for span in team.hours[:1]] or [Span(0, 8 * 60)]
    return Span(min(span.start for span in spans), max(span.end for span in spans))


def clipped(span: Span, limits: Span) -> Span:
    return Span(max(span.start, limits.start), min(span.end, limits.end))
