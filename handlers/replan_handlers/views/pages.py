"""The teams' pages. Each holds what concerns its team, and nothing else of the site."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime

from replan_handlers.past.assumed import as_of
from replan_handlers.state.disruptions import NO_END
from replan_handlers.state.minutes import minute_down, time_of
from replan_handlers.state.pages import Duty
from replan_handlers.state.problem import moved, problem_of
from replan_handlers.state.rests import in_force
from replan_handlers.state.site import SiteState
from replan_handlers.state.tasks import TaskRecord
from replan_handlers.views.changes import changes_of, duties, names
from replan_handlers.views.legs import leg_views
from replan_handlers.views.slots import Placed
from replan_schemas.base import ALL
from replan_schemas.pages import PageBreak, PageTask, Progress, TeamPage
from replan_schemas.proposals import Leg
from replan_schemas.view import DisruptionKind
from replan_solver.model.problem import Slot, Task


def team_pages(state: SiteState, now: datetime | None = None) -> dict[str, TeamPage]:
    """With an empty page for a team that has a link, and is in no live shift."""
    state = as_of(state, now)
    roster, own, problem = state.roster, duties(state), problem_of(state)
    schedule, hit = moved(state, problem, {}), set(state.review.hit)
    slots = {task.id: (task, slot) for task, slot in zip(problem.tasks, schedule, strict=True) if slot}
    ways = {(leg.team, leg.before): leg for leg in leg_views(problem, schedule)}
    breaks: dict[str, list[PageBreak]] = defaultdict(list)
    for taken in Placed(problem, in_force(state, problem, schedule)).breaks():
        breaks[taken.team].append(PageBreak(start=taken.start, end=taken.end))
    linked = {page.team: page for page in state.pages}
    return {
        team: TeamPage(
            site=state.site,
            team=team,
            name=names(roster.teams, (team,)),
            version=state.version,
            revision=state.revision,
            now=None if state.now is None else time_of(state.now),
            time_zone=roster.zone,
            simulated=state.simulated,
            tasks=[
                _task(state, *slots[name], duty, ways.get((team, name)), hit=name in hit)
                for name, duty in sorted(own[team].items(), key=lambda entry: entry[1].start)
            ],
            breaks=breaks[team],
            notes=list(_notes(state, team, own[team])),
            changes=changes_of(state, linked[team], own[team]) if team in linked else (),
        )
        for team in [*roster.teams, *linked]
    }


def _task(state: SiteState, task: Task, slot: Slot, duty: Duty, way: Leg | None, *, hit: bool) -> PageTask:
    roster, record = state.roster, state.tasks[task.id]
    return PageTask(
        id=task.id,
        name=record.name,
        start=roster.at(duty.start),
        end=roster.at(roster.origin + task.end(slot)),
        duration=record.duration + task.end(slot) - slot.start - task.work,
        due=None if record.spec.due is None else roster.at(record.spec.due),
        progress=_progress(record, hit=hit),
        places=[names(roster.locations, (place,)) for place in duty.locations],
        vehicles=[names(roster.vehicles, (vehicle,)) for vehicle in duty.vehicles],
        with_teams=[names(roster.teams, (partner,)) for partner in duty.partners],
        leave=way.start if way else None,
        travel=way.minutes if way else 0,
    )


def _progress(task: TaskRecord, *, hit: bool) -> Progress:
    if task.run is None:
        return Progress.HELD if hit or task.lapse else Progress.PLANNED
    return Progress.FINISHED if task.run.finished else Progress.ASSUMED if task.run.seen is None else Progress.STARTED


def _notes(state: SiteState, team: str, own: dict[str, Duty]) -> Iterator[str]:
    """An absence's reason is left out: it may say who is ill, and a link may hang on a wall."""
    roster, now = state.roster, minute_down(state.now or 0)
    ahead = [duty for duty in own.values() if duty.end > now]
    vehicle = roster.teams[team].vehicle if team in roster.teams else None
    concerns: dict[DisruptionKind, set[str | None]] = {
        DisruptionKind.ABSENCE: {team},
        DisruptionKind.BREAKDOWN: {vehicle, *(name for duty in ahead for name in duty.vehicles)},
        DisruptionKind.CLOSURE: {ALL, *(place for duty in ahead for place in duty.locations)},
    }
    for found in state.disruptions.values():
        for subject in found.subjects_in(roster):
            if subject not in concerns[found.kind] or (end := found.end_for(subject)) <= max(now + 1, found.start):
                continue
            until = "until further notice" if end == NO_END else f"to {roster.label(end)}"
            when, why = f"from {roster.label(found.start)} {until}", f": {found.reason}" if found.reason else ""
            match found.kind:
                case DisruptionKind.ABSENCE:
                    yield f"You are down as away {when}."
                case DisruptionKind.BREAKDOWN:
                    yield f"{names(roster.vehicles, (subject,))} is out of service {when}{why}."
                case DisruptionKind.CLOSURE:
                    place = "The site" if subject == ALL else names(roster.locations, (subject,))
                    yield f"{place} is closed {when}{why}."
