"""How a plant's systems would report a generated disruption."""

from replan_schemas.disruptions import Closure as ClosureEvent
from replan_schemas.disruptions import TeamAway, VehicleBreakdown
from replan_schemas.events import SiteEvent
from replan_schemas.tasks import TaskDelayed
from replan_solver.generate.incidents import Absence, Breakdown, Closure, Delay, Disruption
from replan_solver.model.problem import Problem
from replan_solver.model.spans import FOREVER


def begins(disruption: Disruption, problem: Problem) -> int:
    """The minute from which the disruption is felt."""
    if isinstance(disruption, Delay):
        slot = problem.accepted[disruption.task]
        return slot.start if slot else disruption.start
    return disruption.outage.span.start


def report(disruption: Disruption, problem: Problem, site: str, minute: int | None = None) -> SiteEvent:
    """The event that tells `site` of the disruption at `minute`. With no minute it leaves a simulated clock alone."""
    at = problem.timeline.at
    fields: dict[str, object] = {"site": site} if minute is None else {"site": site, "time": at(minute)}
    if isinstance(disruption, Delay):
        task = problem.tasks[disruption.task]
        fields |= {"id": disruption.cause, "task": task.id, "until": at(disruption.start), "reason": "late part"}
        if disruption.start > task.latest:
            fields["due"] = at(disruption.start + task.duration)
        return TaskDelayed.model_validate(fields)
    span, cause = disruption.outage.span, disruption.outage.cause
    fields |= {"id": cause, "disruption": cause, "start": at(span.start), "reason": disruption.outage.reason}
    if span.end < FOREVER:
        fields["end"] = at(span.end)
    match disruption:
        case Absence(teams):
            return TeamAway.model_validate(fields | {"teams": [problem.teams[team].id for team in teams]})
        case Closure(places):
            return ClosureEvent.model_validate(fields | {"locations": [problem.locations[p].id for p in places]})
        case Breakdown(vehicle):
            return VehicleBreakdown.model_validate(fields | {"vehicles": [problem.vehicles[vehicle].id]})
