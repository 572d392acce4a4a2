"""Refuses ids that name nothing, and warns of tasks that no schedule can do."""

from collections.abc import Collection, Iterable, Iterator
from itertools import islice

from replan_handlers.effect import NotYetKnownError
from replan_handlers.state.roster import Roster
from replan_handlers.state.site import SiteState
from replan_handlers.state.tasks import Spec, TaskRecord
from replan_schemas.base import Teamed
from replan_schemas.events import MAX_FAULTS, EventError, suggestion
from replan_schemas.outputs import Fault


def refuse(faults: Iterable[Fault]) -> None:
    if found := list(islice(faults, MAX_FAULTS)):
        raise EventError(found)


def unknown(place: str, what: str, named: Iterable[str | None], known: Collection[str]) -> Iterator[Fault]:
    for name in named:
        if name is not None and name not in known:
            yield Fault(place=place, cause=f"there is no {what} {name!r}{suggestion(name, known)}")


def unknown_teams(place: str, message: Teamed, roster: Roster) -> Iterator[Fault]:
    """`place` is empty, or ends in a dot."""
    yield from unknown(f"{place}team", "team", [message.team], roster.teams)
    yield from unknown(f"{place}with_teams", "team", message.with_teams or (), roster.teams)


def unknown_resources(place: str, spec: Spec, roster: Roster) -> Iterator[Fault]:
    """`place` is empty, or ends in a dot."""
    yield from unknown(f"{place}teams", "team", spec.teams or (), roster.teams)
    yield from unknown(f"{place}locations", "location", spec.locations, roster.locations)
    yield from unknown(f"{place}vehicles", "vehicle", spec.vehicles, roster.vehicles)
    yield from unknown(f"{place}vehicle_kinds", "vehicle of kind", spec.vehicle_kinds, roster.pools)


def require_plan(state: SiteState) -> None:
    if not state.roster.shifts:
        raise NotYetKnownError(None)


def known_task(state: SiteState, task: str) -> TaskRecord:
    if task not in state.tasks:
        raise NotYetKnownError(task)
    return state.tasks[task]


def hopeless(state: SiteState, spec: Spec, shift: str) -> Iterator[str]:
    """Warnings for a task that is well-formed, but that no schedule can do."""
    name, roster = spec.name or spec.id, state.roster
    late_by = state.settings.late_by if spec.late_by is None else spec.late_by
    if not (able := roster.skilled(spec.skills, shift) if spec.teams is None else spec.teams):
        yield f"No team may do {name}" + (f", which needs {', '.join(spec.skills)}." if spec.skills else ".")
    elif len(able) < spec.teams_needed:
        yield f"{name} needs {spec.teams_needed} teams, and only {len(able)} may do it."
    if spec.resumable and spec.teams_needed > 1:
        yield f"{name} has several teams, so it does not pause over breaks and gaps. It resumes after an interruption."
    if spec.earliest is not None and spec.due is not None and spec.due + late_by - spec.earliest < spec.duration:
        yield f"{name} takes {spec.duration} minutes, which is more than its window."
