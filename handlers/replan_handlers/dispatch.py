"""Hands an event to the handler of its kind."""

from collections.abc import Callable
from typing import Any

from replan_handlers.decisions import pins, schedule
from replan_handlers.decisions.teaching import overrule
from replan_handlers.decisions.undo import undo
from replan_handlers.effect import Effect, Heard
from replan_handlers.results.taking import take_result
from replan_handlers.state.site import SiteState
from replan_handlers.updates import book, mistakes, progress, roster
from replan_handlers.updates.disruptions import disrupt, lift
from replan_handlers.updates.pages import keep_page
from replan_handlers.updates.plans import take_plan
from replan_handlers.updates.travel import change_travel
from replan_handlers.updates.weather import hear_weather
from replan_schemas import decisions, tasks
from replan_schemas.alerts import WeatherAlert, WindReading
from replan_schemas.disruptions import Disrupted, Lifted
from replan_schemas.events import EventError, SiteEvent
from replan_schemas.journal import JournalEntry
from replan_schemas.pages import PageEntry, PageEvent
from replan_schemas.plans import Plan
from replan_schemas.preferences import PreferencesChanged
from replan_schemas.results import SolverEvent, SolverResult
from replan_schemas.roster import ShiftWithdrawn, TeamAdded, TeamChanged, VehicleAdded
from replan_schemas.settings import SettingsChanged
from replan_schemas.travel import TravelChanged

_Handlers = dict[type[tasks.TaskEvent], Callable[[SiteState, Any, Heard], Effect]]
_REPORTS: _Handlers = {
    tasks.TaskStarted: progress.start_task,
    tasks.TaskFinished: progress.finish_task,
    tasks.TaskRunningLate: progress.report_overrun,
}
_OF_TASKS: _Handlers = {
    **_REPORTS,
    tasks.TaskReopened: mistakes.reopen_task,
    tasks.TaskChanged: book.change_task,
    tasks.TaskDelayed: book.delay_task,
    tasks.TaskCancelled: book.cancel_task,
}


def actor_of(entry: JournalEntry) -> str:
    return entry.actor or (entry.event.by if isinstance(entry.event, decisions.Decision) else "")


def apply(state: SiteState, event: SiteEvent | SolverResult | PageEntry, heard: Heard, received: int) -> Effect:
    """Raises EventError to refuse the event, and NotYetKnownError to make it wait."""
    match event:
        case tasks.TaskEvent():
            return _of_task(state, event, heard)
        case tasks.TaskAdded():
            return book.add_task(state, event, heard)
        case Disrupted():
            return disrupt(state, event, heard)
        case Lifted():
            return lift(state, event, heard)
        case WeatherAlert() | WindReading():
            return hear_weather(state, event, heard)
        case decisions.Decision():
            return _decide(state, event, heard)
        case Plan():
            return take_plan(state, event, heard)
        case TeamAdded():
            return roster.add_team(state, event, heard)
        case TeamChanged():
            return roster.change_team(state, event, heard)
        case VehicleAdded():
            return roster.add_vehicle(state, event, heard)
        case ShiftWithdrawn():
            return roster.withdraw_shift(state, event, heard)
        case TravelChanged():
            return change_travel(state, event, heard)
        case PageEvent():
            return keep_page(state, event)
        case SolverEvent():
            return take_result(state, event, received)
        case PreferencesChanged():
            return overrule(state, event)
        case SettingsChanged():
            return Effect.duplicate(state)
        case _:
            return Effect(state, review=False)


def _of_task(state: SiteState, event: tasks.TaskEvent, heard: Heard) -> Effect:
    handler, report = _OF_TASKS[type(event)], type(event) in _REPORTS
    if event.task not in state.tasks:
        if event.task in state.cancelled:
            repeated = isinstance(event, tasks.TaskCancelled)
            return Effect.duplicate(state) if repeated else Effect.outdated(state, f"Task {event.task} is cancelled.")
        if event.task in state.departed and (report or isinstance(event, tasks.TaskReopened)):
            return Effect.outdated(state, f"The shift of task {event.task} has ended.")
    if report and mistakes.is_taken_back(state, event, heard):
        return Effect.outdated(state, "The report has since been taken back.")
    return handler(state, event, heard)


def _decide(state: SiteState, event: decisions.Decision, heard: Heard) -> Effect:
    waits = isinstance(event, decisions.Pin | decisions.Unpin) and event.task not in state.tasks
    if event.revision > state.revision and not waits:
        raise EventError.at("revision", f"the schedule's revision is {state.revision}; there is no {event.revision}")
    match event:
        case decisions.Accept():
            return schedule.accept(state, event, heard)
        case decisions.Reject():
            return schedule.reject(state, event, heard)
        case decisions.EditSchedule():
            return schedule.edit(state, event, heard)
        case decisions.Keep():
            return schedule.keep(state, event, heard)
        case decisions.Undo():
            return undo(state, event, heard)
        case decisions.Pin():
            return pins.pin(state, event, heard)
        case decisions.Unpin():
            return pins.unpin(state, event, heard)
    raise TypeError(f"no handler for {event.type}")
