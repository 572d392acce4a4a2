"""Refuses ids that name nothing, and links that run in a circle."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from graphlib import CycleError, TopologicalSorter
from itertools import islice

from replan_handlers.state.roster import Roster
from replan_handlers.state.site import SiteState
from replan_handlers.state.tasks import Spec, TaskRecord
from replan_handlers.turn import NotYetKnownError
from replan_schemas.events import MAX_FAULTS, EventError, suggestion
from replan_schemas.outputs import Fault


def refuse(faults: Iterable[Fault]) -> None:
    if found := list(islice(faults, MAX_FAULTS)):
        raise EventError(found)


def unknown(place: str, what: str, named: Iterable[str | None], known: Collection[str]) -> Iterator[Fault]:
    for name in named:
        if name is not None and name not in known:
            yield Fault(place=place, cause=f"there is no {what} {name!r}{suggestion(name, known)}")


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


def refuse_cycle(tasks: Mapping[str, TaskRecord], places: Mapping[str, str]) -> None:
    """`places` says where the event describes each of the tasks that may have closed a circle."""
    earlier = {name: (*task.spec.after, *task.spec.needs) for name, task in tasks.items()}
    try:
        TopologicalSorter({name: firsts for name, firsts in earlier.items() if firsts}).prepare()
    except CycleError as error:
        cycle: list[str] = error.args[1]
        at = next((index for index in range(1, len(cycle)) if cycle[index] in places), 1)
        link = "needs" if cycle[at - 1] in tasks[cycle[at]].spec.needs else "after"
        path = " -> ".join(cycle if len(cycle) < 12 else [*cycle[:8], "...", *cycle[-2:]])
        raise EventError.at(places.get(cycle[at], "") + link, f"the links run in a circle: {path}") from None


def hopeless(spec: Spec, shift: str, roster: Roster) -> Iterator[str]:
    """Warnings for a task that is well-formed, but that no schedule can do."""
    name = spec.name or spec.id
    if not (roster.skilled(spec.skills, shift) if spec.teams is None else spec.teams):
        yield f"No team may do {name}" + (f", which needs {', '.join(spec.skills)}." if spec.skills else ".")
    if spec.earliest is not None and spec.due is not None and spec.due - spec.earliest < spec.duration:
        yield f"{name} takes {spec.duration} minutes, which is more than its window."
