"""The tasks of a site's view."""

from collections import defaultdict
from collections.abc import Collection

from replan_handlers.checking.forecast import forecast
from replan_handlers.state.minutes import MINUTE
from replan_handlers.state.problem import moved, problem_of
from replan_handlers.state.site import SiteState
from replan_handlers.state.tasks import TaskRecord
from replan_handlers.views.slots import Placed, slot_at
from replan_schemas.plans import Link
from replan_schemas.view import TaskStatus, TaskView
from replan_solver.model.problem import Problem
from replan_solver.model.spans import Span


def task_views(state: SiteState, hit: Collection[str]) -> list[TaskView]:
    problem, origin, at = problem_of(state), state.roster.origin, state.roster.at
    teams, uses, hit_ids = list(state.roster.teams), vehicles_in_use(problem), set(hit)

    placed = Placed(problem, moved(state, problem, {}))
    views, calls = [], forecast(state, hit)
    for index, (record, task) in enumerate(zip(state.tasks.values(), problem.tasks, strict=True)):
        spec, slot, shift = record.spec, placed.schedule[index], state.roster.by_id.get(record.shift)
        opens = [limit for limit in (spec.earliest, record.ready) if limit is not None]
        opens += [shift.start if shift else origin] if spec.earliest is None else []
        limit = origin + task.latest + record.duration
        due = limit if task.due is None else origin + task.due
        views.append(
            TaskView(
                id=spec.id,
                name=record.name,
                shift=record.shift,
                status=_status(state, record),
                reported=record.run is not None and record.run.seen is not None,
                hit=spec.id in hit_ids,
                slot=placed.slot(index),
                duration=spec.duration,
                planned=at(origin + task.planned),
                earliest=at(max(opens)),
                due=at(due),
                teams=[teams[team] for team in sorted(task.teams)],
                skills=spec.skills,
                locations=spec.locations,
                vehicles=spec.vehicles,
                vehicle_kinds=spec.vehicle_kinds,
                uses=[problem.vehicles[vehicle].id for vehicle in uses[index]],
                priority=spec.priority,
                after=spec.after,
                needs=spec.needs,
                groups=spec.groups,
                pinned_team=record.pinned_team,
                pinned_start=None if record.pinned_start is None else at(record.pinned_start),
                interruption=slot_at(state.roster, cut.place, cut.end) if (cut := record.interruption) else None,
                carried_from=record.carried_from,
                kind=spec.kind,
                spread=spec.spread,
                delay=spec.delay,
                on_time=calls[task.id].chance if task.id in calls else None,
                late_by=limit - due,
                lateness=max(0, origin + task.end(slot) - due) if slot else 0,
                teams_needed=spec.teams_needed,
                resumable=spec.resumable,
                remaining=record.duration if spec.resumable and record.interruption else None,
                links=[
                    Link(task=to.task, kind=to.kind.value, min=to.least, max=to.most, other_team=to.other_team)
                    for to in spec.links
                ],
            )
        )
    return views


def _status(state: SiteState, task: TaskRecord) -> TaskStatus:
    if task.run:
        over = task.run.finished or task.run.end * MINUTE <= (state.now or 0)
        return TaskStatus.FINISHED if over else TaskStatus.RUNNING
    if task.lapse:
        return TaskStatus.MISSED if task.lapse.stop is None else TaskStatus.INTERRUPTED
    return TaskStatus.PLANNED if task.slot else TaskStatus.NEW if task.new else TaskStatus.BACKLOG


def vehicles_in_use(problem: Problem) -> dict[int, list[int]]:
    """The rules only count the vehicles of a kind. To draw them, each task takes the one that clashes least."""
    owned = {team.vehicle for team in problem.teams}
    pairs = enumerate(zip(problem.tasks, problem.accepted, strict=True))
    spans = {i: task.during(slot) for i, (task, old) in pairs if (slot := task.fact or old)}
    uses: dict[int, list[int]] = defaultdict(list)
    booked: dict[int, list[Span]] = defaultdict(list)
    for index, span in spans.items():
        for vehicle in problem.tasks[index].vehicles:
            uses[index].append(vehicle)
            booked[vehicle].append(span)
    busy_until = [min((span.start for span in spans.values()), default=0)] * len(problem.vehicles)

    def clash(vehicle: int, span: Span) -> tuple[bool, bool]:
        taken = busy_until[vehicle] > span.start or any(span.overlaps(other) for other in booked[vehicle])
        return taken, any(span.overlaps(outage.span) for outage in problem.vehicles[vehicle].outages)

    for index, span in sorted(spans.items(), key=lambda entry: entry[1]):
        for kind in problem.tasks[index].kinds:
            pool = [v for v, found in enumerate(problem.vehicles) if found.kind == kind and v not in owned]
            if free := [(clash(vehicle, span), vehicle) for vehicle in pool if vehicle not in uses[index]]:
                chosen = min(free)[1]
                uses[index].append(chosen)
                busy_until[chosen] = max(busy_until[chosen], span.end)
    return uses
