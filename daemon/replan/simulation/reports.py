"""How a plant's systems would report a generated trouble."""

from replan_schemas.disruptions import Closure as ClosureEvent
from replan_schemas.disruptions import TeamAway, VehicleBreakdown
from replan_schemas.events import SiteEvent
from replan_schemas.tasks import TaskDelayed
from replan_solver.generate.incidents import Absence, Breakdown, Closure, Delay, Trouble
from replan_solver.model.problem import Problem
from replan_solver.model.spans import FOREVER


def begins(trouble: Trouble, problem: Problem) -> int:
    """The minute from which the trouble is felt."""
    if isinstance(trouble, Delay):
        slot = problem.accepted[trouble.task]
        return slot.start if slot else trouble.start
    return trouble.outage.span.start


def report(trouble: Trouble, problem: Problem, site: str, minute: int | None = None) -> SiteEvent:
    """The event that tells `site` of the trouble at `minute`. With no minute it leaves a simulated clock alone."""
    at = problem.timeline.at
    fields: dict[str, object] = {"site": site} if minute is None else {"site": site, "time": at(minute)}
    if isinstance(trouble, Delay):
        task = problem.tasks[trouble.task]
        fields |= {"id": trouble.cause, "task": task.id, "until": at(trouble.start), "reason": "late part"}
        if trouble.start > task.latest:
            fields["due"] = at(trouble.start + task.duration)
        return TaskDelayed.model_validate(fields)
    span, cause = trouble.outage.span, trouble.outage.cause
    fields |= {"id": cause, "disruption": cause, "start": at(span.start), "reason": trouble.outage.reason}
    if span.end < FOREVER:
        fields["end"] = at(span.end)
    match trouble:
        case Absence(teams):
            return TeamAway.model_validate(fields | {"teams": [problem.teams[team].id for team in teams]})
        case Closure(places):
            return ClosureEvent.model_validate(fields | {"locations": [problem.locations[p].id for p in places]})
        case Breakdown(vehicle):
            return VehicleBreakdown.model_validate(fields | {"vehicles": [problem.vehicles[vehicle].id]})
