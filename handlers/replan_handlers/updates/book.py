"""Changes to the order book: a task is added, changed, delayed or cancelled."""

from itertools import chain, islice
from typing import Any

from replan_handlers.effect import Effect, Heard, NotYetKnownError
from replan_handlers.past.runs import run_from
from replan_handlers.references import (
    hopeless,
    known_task,
    refuse,
    require_plan,
    unknown_resources,
    unknown_teams,
)
from replan_handlers.state.chains import bypassing
from replan_handlers.state.minutes import ceil, floor_end, minute_down
from replan_handlers.state.part import replace
from replan_handlers.state.site import SiteState
from replan_handlers.state.tasks import Lapse, Spec, TaskRecord
from replan_handlers.updates.entries import links_of, spec_of
from replan_handlers.updates.links import link_warnings, refuse_contradictions, self_links
from replan_handlers.updates.namesakes import in_shift
from replan_handlers.updates.plans import MAX_WARNINGS
from replan_handlers.updates.travel import off_the_matrix
from replan_schemas.base import MAX_TASKS
from replan_schemas.events import EventError
from replan_schemas.tasks import TaskAdded, TaskCancelled, TaskChanged, TaskDelayed

MAX_CANCELLED = 200


def add_task(state: SiteState, event: TaskAdded, heard: Heard) -> Effect:
    require_plan(state)
    spec = spec_of(event.task)
    if len(state.roster.shifts) > 1:
        spec = spec_of(in_shift(state, event.task, _shift_for(state, event.shift, spec)))
    if (old := state.tasks.get(spec.id)) and not old.outlasts_its_shift:
        if old.spec == spec:
            return Effect.duplicate(state)
        if heard.before(max(old.stamp, *old.stamps.values(), 0)):
            return Effect.outdated(state)
        raise EventError.at("task.id", f"there is already a task {spec.id!r}; task.changed changes it")
    if heard.before(state.cancelled.get(spec.id)):
        return Effect.outdated(state, f"Task {spec.id} has since been cancelled.")
    shift = _shift_for(state, event.shift, spec)
    refuse(unknown_resources("task.", spec, state.roster))
    _refuse_bad_ties(state, "task.", spec, shift)
    refuse(unknown_teams("task.", event.task, state.roster))
    if len(state.tasks) >= MAX_TASKS:
        raise EventError.at("task", f"the site has {MAX_TASKS} tasks, which is the limit")
    lacks = _lacks(state, "task.", spec)
    record = TaskRecord(spec, shift, new=True, lacks=lacks, causes=(heard.id,), stamp=heard.stamp or 0)
    freed = [_without_lack(task, spec.id) for task in state.tasks.values() if spec.id in task.lacks]
    known_before = spec.id in state.cancelled or spec.id in state.departed
    cancelled = {name: stamp for name, stamp in state.cancelled.items() if name != spec.id}
    state = replace(state.with_tasks(record, *freed), cancelled=cancelled)
    if (linked := spec.after or spec.needs or spec.links) or spec.groups or known_before:
        field = "links" if linked else "groups" if spec.groups else "duration"
        refuse_contradictions(state.tasks, {spec.id: "task."}, field, state.bypasses)
    warnings = _warnings(state, spec, shift)
    return Effect(state, f"{record.name} is added to shift {shift}.", room=True, warnings=warnings)


def change_task(state: SiteState, event: TaskChanged, heard: Heard) -> Effect:
    task = known_task(state, event.task)
    event = (
        in_shift(state, event, task.shift)
        if task.id.endswith(f"@{task.shift}") or len(state.roster.shifts) > 1
        else event
    )
    values: dict[str, Any] = {name: getattr(event, name) for name in event.changed()}
    if event.earliest:
        values["earliest"] = ceil(event.earliest)
    if event.due:
        values["due"] = floor_end(event.due)
    if event.links is not None:
        values["links"] = links_of(event.links)
    if event.skills is not None:
        values.setdefault("teams", None)
    values = {name: value for name, value in values.items() if not heard.before(_last_update(task, name))}
    if not values:
        return Effect.outdated(state)
    given = replace(Spec(task.id, 1), **values)
    refuse(unknown_resources("", given, state.roster))
    _refuse_bad_ties(state, "", given, task.shift)
    spec, stamps = replace(task.spec, **values), heard.stamped(task.stamps, *values)
    if spec == task.spec:
        return Effect.duplicate(state.with_tasks(replace(task, stamps=stamps)) if heard.timed else state)
    run, lacks, since = task.run, task.lacks, None
    longer = (spec.duration, spec.resumable) != (task.spec.duration, task.spec.resumable)
    if run and longer and not run.finished and not _expects_an_end(task):
        run, since = run_from(state, task.with_spec(spec), run.place, run.seen), run.start + 1
    found = _lacks(state, "", given)
    lacks = found if "needs" in values else lacks
    task = replace(task.with_spec(spec), run=run, lacks=lacks, stamps=stamps, causes=_causes(task, heard))
    state = state.with_tasks(task)
    if tying := [name for name in ("links", "after", "needs", "groups", "duration") if name in values]:
        refuse_contradictions(state.tasks, {task.id: ""}, tying[0], state.bypasses)
    narrowed = values.keys() & {"teams", "duration", "earliest", "due", "late_by", "links", "teams_needed", "resumable"}
    warnings = _warnings(state, spec, task.shift) if narrowed else ()
    return Effect(state, f"{task.name} is changed.", room=True, since=since, warnings=warnings)


def delay_task(state: SiteState, event: TaskDelayed, heard: Heard) -> Effect:
    task = known_task(state, event.task)
    if any(heard.before(task.stamps.get(report)) for report in ("delayed", "started", "running_late", "finished")):
        return Effect.outdated(state)
    if task.run and task.run.finished:
        raise EventError.at("task", f"{task.name} has finished; task.reopened takes that back")
    ready, spec, stamps = ceil(event.until), task.spec, heard.stamped(task.stamps, "delayed")
    if event.due and not heard.before(_last_update(task, "due")):
        spec, stamps = replace(spec, due=floor_end(event.due)), heard.stamped(stamps, "due")
    if (ready, spec) == (task.ready, task.spec):
        return Effect.duplicate(state.with_tasks(replace(task, stamps=stamps)) if heard.timed else state)
    room = spec is not task.spec or (task.ready is not None and ready < task.ready)
    run, label, since = task.run, state.roster.label, None
    task = replace(task.with_spec(spec), ready=ready, stamps=stamps, causes=_causes(task, heard))
    delay = f"delayed until {label(ready)}" + (f" ({event.reason})" if event.reason else "")
    if run and ready > run.start and state.minute is not None:
        stop = None if run.seen is None else max(run.start + 1, minute_down(heard.stamp or 0))
        fate = f"could not begin at {label(run.start)}" if stop is None else f"was interrupted at {label(stop)}"
        task, since = task.lapsed(Lapse(state.minute, f"{fate}: it is {delay}", heard.id, stop)), run.start + 1
    return Effect(state.with_tasks(task), f"{task.name} is {delay}.", room=room, since=since)


def cancel_task(state: SiteState, event: TaskCancelled, heard: Heard) -> Effect:
    task = known_task(state, event.task)
    if heard.before(task.stamp):
        return Effect.outdated(state, "A newer plan or event has the task.")
    if task.run and task.run.finished:
        raise EventError.at("task", f"{task.name} has finished; task.reopened takes that back")
    tasks = {
        name: replace(other, lacks=(*other.lacks, task.id), causes=_causes(other, heard))
        if task.id in other.spec.needs
        else other
        for name, other in state.tasks.items()
        if name != task.id
    }
    cancelled = dict([*state.cancelled.items(), (task.id, heard.stamp or 0)][-MAX_CANCELLED:])
    bypasses = bypassing(tasks, state.bypasses, task.spec, cancelled)
    state = replace(state, tasks=tasks, cancelled=cancelled, bypasses=bypasses)
    return Effect(state, f"{task.name} is cancelled.", room=True)


def _refuse_bad_ties(state: SiteState, place: str, spec: Spec, shift: str) -> None:
    refuse(self_links(place, spec))
    if shift in state.roster.by_id and state.roster.by_id[shift].travels:
        refuse(off_the_matrix(place, spec, state.travel.matrix.index))


def _warnings(state: SiteState, spec: Spec, shift: str) -> tuple[str, ...]:
    return tuple(islice(chain(hopeless(state, spec, shift), link_warnings(state, {spec.id})), MAX_WARNINGS))


def _last_update(task: TaskRecord, name: str) -> int:
    return max(task.stamp, task.stamps.get(name, 0))


def _causes(task: TaskRecord, heard: Heard) -> tuple[str, ...]:
    """A task in the backlog has no causes, which is how explanations tell it from a new one."""
    return () if task.in_backlog else task.caused_by(heard.id)


def _expects_an_end(task: TaskRecord) -> bool:
    return task.run is not None and task.run.work_from(task.run.start) != task.duration


def _without_lack(task: TaskRecord, name: str) -> TaskRecord:
    return replace(task, lacks=tuple(other for other in task.lacks if other != name))


def _lacks(state: SiteState, place: str, spec: Spec) -> tuple[str, ...]:
    """The cancelled tasks that `spec` needs. The event waits if it links to a task that was never seen."""
    named = [(name, "task") for name in (*spec.after, *spec.needs)]
    named += [(link.task, f"{place}links[{number}].task") for number, link in enumerate(spec.links)]
    for name, where in named:
        if name != spec.id and name not in state.tasks and name not in state.cancelled and name not in state.departed:
            raise NotYetKnownError(name, where)
    return tuple(name for name in spec.needs if name in state.cancelled and name != spec.id)


def _shift_for(state: SiteState, named: str | None, spec: Spec) -> str:
    if named is not None:
        if named not in state.roster.by_id:
            raise NotYetKnownError(None)
        return named
    moments = [moment for moment in (spec.wish, spec.earliest, state.minute) if moment is not None]
    ahead = [shift for shift in state.roster.shifts if not moments or shift.end > max(moments)]
    ahead = ahead or [shift for shift in state.roster.shifts if state.roster.closes[shift.id] > max(moments)]
    if not ahead:
        raise NotYetKnownError(None)
    return ahead[0].id
