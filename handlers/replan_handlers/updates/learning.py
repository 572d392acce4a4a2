"""Learns from the floor: how long tasks take, how late their parts come, and how the site's calls turn out."""

from collections.abc import Collection
from math import log

from replan_handlers.checking.forecast import forecast, lead_of
from replan_handlers.state.experience import Lesson
from replan_handlers.state.part import replace
from replan_handlers.state.review import Phase
from replan_handlers.state.site import SiteState
from replan_handlers.state.tasks import TaskRecord
from replan_handlers.state.variation import assumed, kind_of


def learn(before: SiteState, state: SiteState, name: str) -> SiteState:
    """After an event about the task `name`. What its reports taught before gives way to what they say now."""
    old, task = before.tasks.get(name), state.tasks.get(name)
    if old is None or task is None or task is old:
        return state
    if not (task.lesson or any(assumed(state.settings, task.spec))) or task.outlasts_its_shift:
        return state
    if task.ready != old.ready:
        # A delay that takes the due time along leaves the task as much time as it had.
        lost = _expected(state, task) - _expected(state, old) - (_due(state, task) - _due(state, old))
        task = replace(task, set_back=task.set_back + lost)
        state = state.with_tasks(task)
    lesson = _lesson(state, task)
    if lesson == task.lesson:
        return state
    experience = state.experience.without(task.lesson) if task.lesson else state.experience
    experience = experience.taught(lesson) if lesson else experience
    return replace(state.with_tasks(replace(task, lesson=lesson)), experience=experience)


def note_calls(state: SiteState, hit: Collection[str]) -> SiteState:
    """Keeps one call of each task at each lead, to be held against its end. Calls that a repair is about to overtake
    are not the ones that people go by."""
    if state.review.phase is Phase.SOLVING:
        return state
    new = [
        replace(task, calls=(*task.calls, call.sort))
        for name, call in forecast(state, hit).items()
        if call.typical and (not (task := state.tasks[name]).calls or lead_of(call.sort) < lead_of(task.calls[-1]))
    ]
    return state.with_tasks(*new) if new else state


def _lesson(state: SiteState, task: TaskRecord) -> Lesson | None:
    run = task.run
    if run is None or not run.finished:
        return None
    # A finish with no start, reported or assumed, is given the planned duration, and says nothing of the real one.
    timed = "started" in task.stamps or (task.slot is not None and task.slot[1] == run.start)
    worked = max(1, run.work)
    stretch = round(100 * log(worked / task.spec.duration)) if timed and not task.interruption else None
    return Lesson(kind_of(task.spec), stretch, max(0, task.set_back), run.end <= _due(state, task), task.calls)


def _expected(state: SiteState, task: TaskRecord) -> int:
    """When its parts are expected: for the start that the order book asks for, or at the end of its delay."""
    shift = state.roster.by_id.get(task.shift)
    moments = (task.spec.wish, task.spec.earliest, task.ready, shift.start if shift else None)
    return max((moment for moment in moments if moment is not None), default=0)


def _due(state: SiteState, task: TaskRecord) -> int:
    shift = state.roster.by_id.get(task.shift)
    return task.spec.due if task.spec.due is not None else shift.end if shift else state.roster.origin
