"""A plan's entries as a site holds them. The fields keep their names, so that merging need not know each one."""

from collections.abc import Sequence
from datetime import datetime, time
from hashlib import blake2b
from itertools import pairwise

from replan_handlers.state.archive import Given
from replan_handlers.state.minutes import SECOND, ceil, floor_end, stamp_of
from replan_handlers.state.roster import Asset, Roster, Shift, ShiftBreak, ShiftTeam
from replan_handlers.state.tasks import Spec, TimedLink, place_of
from replan_handlers.updates.matrices import point_of
from replan_schemas import plans
from replan_schemas.base import teams_named
from replan_schemas.events import EventError
from replan_schemas.plans import Plan
from replan_solver.model.problem import LinkKind


def spec_of(task: plans.Task) -> Spec:
    return Spec(
        task.id,
        task.duration,
        "" if task.name == task.id else task.name,
        ceil(task.start) if task.start else None,
        ceil(task.earliest) if task.earliest else None,
        floor_end(task.due) if task.due else None,
        task.teams,
        task.skills,
        task.locations,
        task.vehicles,
        task.vehicle_kinds,
        task.priority,
        task.after,
        task.needs,
        task.groups,
        task.late_by,
        links_of(task.links),
        task.teams_needed or 1 + len(task.with_teams),
        bool(task.resumable),
        kind=task.kind,
        spread=task.spread,
        delay=task.delay,
    )


def links_of(links: Sequence[plans.Link]) -> tuple[TimedLink, ...]:
    return tuple(TimedLink(link.task, LinkKind(link.kind), link.min, link.max, link.other_team) for link in links)


def breaks_of(breaks: Sequence[plans.Break]) -> tuple[ShiftBreak, ...]:
    return tuple(ShiftBreak(given.duration, ceil(given.earliest), floor_end(given.due)) for given in breaks)


def team_of(team: plans.Team, start: int, end: int) -> ShiftTeam:
    """`start` and `end` are the shift's."""
    return ShiftTeam(
        team.id,
        team.name or team.id,
        ((start, end),) if team.hours is None else _hours(team.hours),
        team.skills,
        team.vehicle,
        team.reserve,
        team.base,
        breaks_of(team.breaks),
        team.overtime or 0,
    )


def vehicle_of(vehicle: plans.Vehicle) -> Asset:
    return Asset(vehicle.id, vehicle.name or vehicle.id, vehicle.kind)


def shift_of(roster: Roster, plan: Plan, stamp: int) -> Shift:
    start, end = _span(plan)
    return Shift(
        plan.shift or roster.at(start).strftime("%Y-%m-%d %H:%M"),
        start,
        end,
        tuple(team_of(team, start, end) for team in plan.teams),
        tuple(map(vehicle_of, plan.vehicles)),
        tuple(Asset(place.id, place.name or place.id, point=point_of(place)) for place in plan.locations),
        planned=False,
        stamp=stamp,
        digest=_digest_of(plan),
        travels=plan.travel is not None,
    )


def given_of(plan: Plan, shift: Shift, specs: Sequence[Spec]) -> Given:
    slots = {task.id: place_of(teams_named(task), ceil(task.start)) for task in plan.tasks if task.team and task.start}
    return Given(
        shift, {spec.id: spec for spec in specs}, slots, _digest(plan, {"travel", "locations"}) if plan.travel else ""
    )


def _digest_of(plan: Plan) -> str:
    return _digest(plan, {"start", "end", "teams", "vehicles", "locations", "tasks", "travel"})


def _digest(plan: Plan, fields: set[str]) -> str:
    return blake2b(plan.model_dump_json(include=fields).encode(), digest_size=12).hexdigest()


def _hours(periods: Sequence[plans.Period]) -> tuple[tuple[int, int], ...]:
    """Rounding opens no gap between periods that meet, nor do ends that name their last second or minute of the day."""
    ordered = sorted(periods, key=lambda period: period.start)
    ends = {first: ceil(second.start) for first, second in pairwise(ordered) if _meet(first.end, second.start)}
    return tuple((ceil(period.start), ends.get(period, floor_end(period.end))) for period in periods)


def _meet(end: datetime, start: datetime) -> bool:
    return 0 <= stamp_of(start) - stamp_of(end) <= (60 if end.time() >= time(23, 59) else 1) * SECOND


def _span(plan: Plan) -> tuple[int, int]:
    starts = [ceil(hours.start) for team in plan.teams for hours in team.hours or ()]
    ends = [floor_end(hours.end) for team in plan.teams for hours in team.hours or ()]
    if not starts or any(team.hours is None for team in plan.teams):
        starts += [ceil(time) for task in plan.tasks for time in (task.start, task.earliest) if time]
        ends += [ceil(task.start) + task.duration for task in plan.tasks if task.start]
        ends += [floor_end(task.due) for task in plan.tasks if task.due]
    start = ceil(plan.start) if plan.start else min(starts, default=None)
    end = floor_end(plan.end) if plan.end else max(ends, default=None)
    if start is None or end is None:
        raise EventError.at("start" if start is None else "end", "give the shift's start and end, or the teams' hours")
    if end <= start:
        raise EventError.at("end", "the shift must end at least a minute after it starts")
    return start, end
