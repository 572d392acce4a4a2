"""A schedule's travel, as a chart draws it."""

from replan_schemas.proposals import Leg
from replan_solver.model.problem import Problem, Schedule
from replan_solver.model.routes import legs


def leg_views(problem: Problem, schedule: Schedule) -> tuple[Leg, ...]:
    """A leg that has too little time overlaps the task before it."""
    views, at = [], problem.timeline.at
    for leg in legs(problem, schedule):
        homeward = leg.to.task is None
        start = leg.after.span.end if homeward else leg.to.span.start - leg.minutes
        views.append(
            Leg(
                team=problem.teams[leg.team].id,
                source=problem.locations[leg.source.ends or 0].id,
                target=problem.locations[leg.to.begins or 0].id,
                after=None if leg.after.task is None else problem.tasks[leg.after.task].id,
                before=None if leg.to.task is None else problem.tasks[leg.to.task].id,
                start=at(start),
                end=at(start + leg.minutes),
                minutes=leg.minutes,
            )
        )
    return tuple(views)
