"""Reports from the floor that look wrong get a warning, and any report can be taken back."""

from collections.abc import Iterator

from replan_handlers.effect import Effect, Heard
from replan_handlers.explaining.words import minutes
from replan_handlers.past.assumed import relive
from replan_handlers.references import known_task
from replan_handlers.state.minutes import ceil, minute_down
from replan_handlers.state.part import replace
from replan_handlers.state.site import SiteState
from replan_handlers.state.tasks import Lapse, Run, TaskRecord
from replan_schemas.base import MAX_HORIZON_DAYS, MAX_MINUTES
from replan_schemas.events import EventError
from replan_schemas.tasks import TaskEvent, TaskFinished, TaskReopened
from replan_schemas.view import DisruptionKind

_FAR_EARLY = 60
_FAR_LATE = 240
_FAR_SHORT = 30
"""Minutes. Less than these is never doubted, whatever the task's duration."""
_FACTOR = 4
_REPORTS = ("started", "running_late", "finished")


def is_taken_back(state: SiteState, event: TaskEvent, heard: Heard) -> bool:
    """Whether a report comes after a newer task.reopened that covers it."""
    stamps = known_task(state, event.task).stamps
    if "reopened_finish" in stamps and isinstance(event, TaskFinished) and heard.before(stamps["reopened_finish"]):
        return True
    return "reopened_start" in stamps and heard.before(stamps["reopened_start"])


def doubts(state: SiteState, task: TaskRecord, run: Run) -> tuple[str, ...]:
    """`task` is as it was before the report that makes `run`."""
    found = [f"{task.name} {doubt}." for doubt in _doubts(state, task, run)]
    return (*found[:-1], f"{found[-1]} If that is a mistake, task.reopened takes it back.") if found else ()


def _doubts(state: SiteState, task: TaskRecord, run: Run) -> Iterator[str]:
    label, duration, took = state.roster.label, task.duration, run.work_from(run.start)
    planned, confirmed = task.slot[1] if task.slot else None, task.run is not None and task.run.seen is not None
    if planned is not None:
        if run.finished and run.end <= planned - _FAR_EARLY * confirmed:
            yield f"is reported finished at {label(run.end)}, but was not to start until {label(planned)}"
        elif not confirmed and not planned - _FAR_EARLY < run.start < planned + _FAR_LATE:
            yield f"is reported to have begun at {label(run.start)}, but was to start at {label(planned)}"
    if run.finished and took * _FACTOR <= duration and duration - took >= _FAR_SHORT and not task.interruption:
        yield f"is reported finished after {minutes(took)}, but was to take {duration}"
    overran = task.run is not None and run.end <= task.run.end
    if took >= duration * _FACTOR and took - duration >= _FAR_LATE and not overran:
        yield f"would take until {label(run.end)}, which is {minutes(took)} in place of {duration}"
    if confirmed:
        return
    for name in task.spec.needs + task.spec.after:
        first = state.tasks.get(name)
        if first and first.run is None and first.slot and not first.lapse:
            yield f"is reported before {first.name}, which comes first, has begun"
            break
    if task.run is None:
        for found in state.disruptions.values():
            away = found.kind is DisruptionKind.ABSENCE and found.concerns(run.team)
            if away and found.start < run.start < found.end_for(run.team) - _FAR_SHORT:
                yield f"is reported for {state.roster.teams[run.team].name}, which is away"
                break
    if task.slot is None or run.team != task.slot[0]:
        able = state.roster.skilled(task.spec.skills, task.shift) if task.spec.teams is None else task.spec.teams
        if run.team not in able:
            yield f"is reported for {state.roster.teams[run.team].name}, which may not do it"


def reopen_task(state: SiteState, event: TaskReopened, heard: Heard) -> Effect:
    task = known_task(state, event.task)
    run = task.run
    if any(heard.before(task.stamps.get(report)) for report in (*_REPORTS, "reopened_start", "reopened_finish")):
        return Effect.outdated(state)
    if run is None or run.seen is None or (event.report == "finish" and not run.finished):
        advice = " It counts as begun since its start has passed; task.delayed says that it has not."
        text = f"No {event.report or 'start or finish'} of {task.name} is reported."
        return Effect.duplicate(state, text + advice * (run is not None and run.seen is None))
    if not task.shift:
        return Effect.outdated(state, f"The shift of task {task.id} has ended.")
    if run.finished and event.report != "start":
        return _unfinish(state, task, run, event, heard)
    if event.until:
        raise EventError.at("until", f"{task.name} is not running once its start is taken back")
    stamps = heard.stamped({k: v for k, v in task.stamps.items() if k not in _REPORTS}, "reopened_start")
    task = replace(task, run=None, new=task.slot is None, stamps=stamps, causes=task.caused_by(heard.id))
    if task.slot and state.minute is not None and task.slot[1] < state.minute:
        text = f"did not begin at {state.roster.label(task.slot[1])}: its reported start was taken back"
        task = task.lapsed(Lapse(state.minute, text, heard.id))
    return Effect(state.with_tasks(task), f"{task.name} has not begun after all.", room=True, since=run.start)


def _unfinish(state: SiteState, task: TaskRecord, run: Run, event: TaskReopened, heard: Heard) -> Effect:
    now, label = minute_down(state.now or 0), state.roster.label
    stamps = heard.stamped({k: v for k, v in task.stamps.items() if k != "finished"}, "reopened_finish")
    task = replace(task, run=None, new=task.slot is None, stamps=stamps, causes=task.caused_by(heard.id))
    since = min(run.start, task.slot[1] if task.slot else run.start)
    if "started" in stamps or "running_late" in stamps:
        end = run.start + task.duration if run.expected is None else run.expected
        going: Run | None = replace(run, end=end, seen=now, finished=False, expected=None)
    else:
        # Only the finish said that it had begun, so it is again as the schedule has it.
        task = relive(state.with_tasks(task), since).tasks[task.id]
        going = task.run
    if going is None:
        if event.until:
            raise EventError.at("until", f"{task.name} has not begun once its finish is taken back")
        return Effect(state.with_tasks(task), f"{task.name} is not done after all.", room=True, since=since)
    warnings: tuple[str, ...] = ()
    if event.until:
        going = replace(going, end=ceil(event.until), seen=now)
        if not now < going.end <= going.start + MAX_MINUTES:
            raise EventError.at("until", f"it must lie after {label(now)}, and within {MAX_HORIZON_DAYS} days")
    elif going.end <= now:
        going = replace(going, end=now + 1 + state.settings.notice, seen=now)
        warnings = (f"{task.name} should have ended by now. Say with task.running_late when it will.",)
    text = f"{task.name} is running again, and expected to end at {label(going.end)}."
    return Effect(
        state.with_tasks(replace(task, run=going, new=False)), text, room=True, since=since, warnings=warnings
    )
