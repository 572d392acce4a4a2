"""Live shifts whose plans use the same ids for their tasks, as daily plans do.

The task that came first keeps the id, and the others are `ID@SHIFT`. Events may go on using the plain id.
"""

from collections.abc import Mapping
from hashlib import blake2b
from typing import TypeVar

from replan_handlers.state.archive import previous_plan
from replan_handlers.state.disruptions import NO_END
from replan_handlers.state.minutes import MINUTE, floor
from replan_handlers.state.roster import Shift
from replan_handlers.state.site import SiteState
from replan_handlers.state.tasks import TaskRecord
from replan_schemas.base import MAX_ID, Event
from replan_schemas.decisions import EditSchedule, Keep, Pin, Unpin
from replan_schemas.plans import Plan, Task
from replan_schemas.tasks import TaskChanged, TaskEvent, TaskFinished, TaskReopened, TaskRunningLate, TaskStarted

_Event = TypeVar("_Event", bound=Event)
_Tied = TypeVar("_Tied", Task, TaskChanged)


def qualified(name: str, shift: str) -> str:
    whole = f"{name}@{shift}"
    return whole if len(whole) <= MAX_ID else f"{name[:100]}@{blake2b(whole.encode(), digest_size=6).hexdigest()}"


def same_shift(state: SiteState, plan: Plan, shift: Shift) -> Shift | None:
    """The live shift that has some of the plan's tasks, over more than half of the shorter one's time."""
    named = {task.id for task in plan.tasks}
    for live in state.roster.shifts:
        shared = min(live.end, shift.end) - max(live.start, shift.start)
        if 2 * shared > min(live.end - live.start, shift.end - shift.start):
            ids = named | {qualified(name, live.id) for name in named}
            if any(task.shift == live.id and not task.carried_from for name in ids if (task := state.tasks.get(name))):
                return live
    return None


def is_open(state: SiteState, task: TaskRecord) -> bool:
    """Whether its id is still needed. A plan takes over the id of a task that is done or in the backlog."""
    done = task.run is not None and (task.run.finished or task.run.end * MINUTE <= (state.now or 0))
    return not done and not task.in_backlog


def with_own_ids(state: SiteState, plan: Plan, shift: str) -> Plan:
    """The plan with each id as its shift has had it, or else set apart from the other shifts'."""
    if not state.tasks and not state.cancelled:
        return plan
    previous = previous_plan(state, shift)
    own = {*(previous.specs if previous else ()), *(name for name, task in state.tasks.items() if task.shift == shift)}
    own -= set() if plan.merge else {name for name, task in state.tasks.items() if task.shift != shift}
    ids = {task.id: alias for task in plan.tasks if (alias := qualified(task.id, shift)) in own}
    others = {task.id: _namesakes(state, task.id) for task in plan.tasks if task.id not in own and task.id not in ids}
    if ids or any(is_open(state, task) for found in others.values() for task in found):
        ids |= {name: qualified(name, shift) for name, found in others.items() if found or name in state.cancelled}
    return plan.model_copy(update={"tasks": tuple(renamed(task, ids) for task in plan.tasks)}) if ids else plan


def in_shift(state: SiteState, entry: _Tied, shift: str) -> _Tied:
    """A task's links lead to the namesakes in its own shift."""
    named = [*(entry.after or ()), *(entry.needs or ()), *(link.task for link in entry.links or ())]
    ids = {name: alias for name in named if (alias := qualified(name, shift)) in state.tasks}
    if isinstance(entry, Task):
        alias = qualified(entry.id, shift)
        if alias in state.tasks or any(t.shift != shift and is_open(state, t) for t in _namesakes(state, entry.id)):
            ids |= {} if (own := state.tasks.get(entry.id)) and own.shift == shift else {entry.id: alias}
    return renamed(entry, ids) if ids else entry


def renamed(entry: _Tied, ids: Mapping[str, str]) -> _Tied:
    changes: dict[str, object] = {
        field: tuple(ids.get(name, name) for name in named)
        for field in ("after", "needs")
        if (named := getattr(entry, field))
    }
    if entry.links:
        changes["links"] = tuple(to.model_copy(update={"task": ids.get(to.task, to.task)}) for to in entry.links)
    if isinstance(entry, Task) and entry.id in ids:
        changes |= {"id": ids[entry.id], "name": entry.name or entry.id}
    return entry.model_copy(update=changes)


def addressed(state: SiteState, event: _Event) -> _Event:
    """The event with the ids of the tasks that it means. A decision's id means a namesake only if no task has it."""
    if isinstance(event, TaskEvent):
        return event if (name := _meant(state, event)) == event.task else event.model_copy(update={"task": name})

    def found(name: str) -> str:
        return name if name in state.tasks else _meant(state, TaskEvent(type="", site=state.site, task=name))

    update: dict[str, object] = {}
    if isinstance(event, Pin | Unpin):
        update = {"task": found(event.task)}
    elif isinstance(event, EditSchedule | Keep) and any(change.task not in state.tasks for change in event.changes):
        update = {"changes": tuple(change.model_copy(update={"task": found(change.task)}) for change in event.changes)}
    return event.model_copy(update=update) if update else event


def _meant(state: SiteState, event: TaskEvent) -> str:
    """The id of the task that an event is about. A report means the namesake that is nearest in time."""
    name = event.task
    if event.shift is not None:
        alias, task = qualified(name, event.shift), state.tasks.get(name)
        other = task is not None and task.shift != event.shift
        return alias if other or alias in state.tasks or alias in state.cancelled else name
    if name in state.tasks and len(state.roster.shifts) < 2:
        return name
    found, now = _namesakes(state, name), state.minute or state.roster.origin
    if name in state.cancelled:
        # Today's task is cancelled, and tomorrow's is not meant before its shift.
        found = [task for task in found if _span(state, task)[0] <= now]
    if not found:
        return name
    if isinstance(event, TaskStarted | TaskRunningLate | TaskFinished | TaskReopened):
        said = getattr(event, "at", None) or event.time
        return min(found, key=lambda task: _distance(task, floor(said) if said else now)).id
    return next((task for task in found if _span(state, task)[1] > now and not task.carried_from), found[0]).id


def is_known(state: SiteState, name: str) -> bool:
    return name in state.tasks or bool(_namesakes(state, name))


def _namesakes(state: SiteState, name: str) -> list[TaskRecord]:
    ids = (name, *(qualified(name, shift.id) for shift in state.roster.shifts))
    return [state.tasks[found] for found in ids if found in state.tasks]


def _span(state: SiteState, task: TaskRecord) -> tuple[int, int]:
    shift = state.roster.by_id.get(task.shift)
    return (shift.start, shift.end) if shift else (0, 0)


def _distance(task: TaskRecord, now: int) -> int:
    if task.run:
        return max(task.run.start - now, now - task.run.end, 0)
    return max(task.slot[1] - now, now - task.slot[1] - task.spec.duration, 0) if task.slot else NO_END
