"""Hands an event to the handler of its kind."""

from replan_handlers.decisions import pins, schedule
from replan_handlers.reviewing.results import take_result
from replan_handlers.reviewing.review import closed, conclude, pass_time, withdraw
from replan_handlers.state.minutes import MINUTE, stamp_of
from replan_handlers.turn import Effect, Heard, Turn
from replan_handlers.updates import book, progress
from replan_handlers.updates.disruptions import disrupt, lift
from replan_handlers.updates.plans import take_plan
from replan_handlers.updates.settings import change_settings
from replan_handlers.updates.travel import change_travel
from replan_handlers.updates.weather import hear_weather, stray_locations
from replan_schemas import decisions, tasks
from replan_schemas.alerts import WeatherAlert, WindReading
from replan_schemas.base import MAX_HORIZON_DAYS, MAX_MINUTES
from replan_schemas.disruptions import Disrupted, Lifted
from replan_schemas.events import EventError, SiteEvent
from replan_schemas.journal import JournalEntry
from replan_schemas.outputs import Status
from replan_schemas.plans import Plan
from replan_schemas.results import SolverEvent
from replan_schemas.settings import SettingsChanged
from replan_schemas.travel import TravelChanged

_DAY = 24 * 60 * MINUTE


def actor_of(entry: JournalEntry) -> str:
    return entry.actor or (entry.event.by if isinstance(entry.event, decisions.Decision) else "")


def apply(turn: Turn, entry: JournalEntry, name: str) -> Effect:
    """Raises EventError to refuse the event, and NotYetKnownError to make it wait."""
    event = entry.event
    if isinstance(event, SolverEvent):
        return take_result(turn, event)
    settings = None
    if isinstance(event, Plan | SettingsChanged) and event.settings is not None:
        # They come first, since they say which clock the rest goes by.
        settings = change_settings(turn.state, event.settings, _heard(turn, entry, name))
        turn.state = settings.state
        if not turn.state.simulated:
            pass_time(turn, turn.state.received)
    if turn.state.simulated:
        _move_simulated_clock(turn, event)
    elif event.time and turn.state.roster.shifts and stamp_of(event.time) > turn.state.received + _DAY:
        raise EventError.at("time", "it lies over a day ahead, and would make every later update look older")
    heard = _heard(turn, entry, name)
    effect = _effect(turn, event, heard)
    if settings and effect.status is not Status.APPLIED and (settings.review or isinstance(event, SettingsChanged)):
        effect = settings._replace(state=effect.state)
    if settings or isinstance(event, Plan):
        effect = effect._replace(warnings=effect.warnings + stray_locations(effect.state))
    conclude(turn, effect, heard)
    return effect


def _heard(turn: Turn, entry: JournalEntry, name: str) -> Heard:
    if time := entry.event.time:
        return Heard(name, actor_of(entry), stamp_of(time), timed=True)
    return Heard(
        name, actor_of(entry), turn.state.now if turn.state.simulated else stamp_of(entry.received), timed=False
    )


def _move_simulated_clock(turn: Turn, event: SiteEvent) -> None:
    time = event.time or (event.at if isinstance(event, tasks.TaskStarted | tasks.TaskFinished) else None)
    if time is None:
        return
    shifts = turn.state.roster.shifts
    if shifts and not isinstance(event, Plan) and stamp_of(time) > (shifts[-1].end + MAX_MINUTES) * MINUTE:
        cause = f"it would move the simulated clock over {MAX_HORIZON_DAYS} days past the site's last shift"
        raise EventError.at("time", cause)
    pass_time(turn, stamp_of(time))


def _effect(turn: Turn, event: SiteEvent, heard: Heard) -> Effect:
    state = turn.state
    match event:
        case tasks.TaskEvent(task=task) if task not in state.tasks and task in state.cancelled:
            if isinstance(event, tasks.TaskCancelled):
                return Effect.duplicate(state)
            return Effect.outdated(state, f"Task {task} is cancelled.")
        case tasks.TaskStarted() | tasks.TaskRunningLate() | tasks.TaskFinished() if (
            event.task not in state.tasks and event.task in state.departed
        ):
            return Effect.outdated(state, f"The shift of task {event.task} has ended.")
        case tasks.TaskStarted():
            return progress.start_task(state, event, heard)
        case tasks.TaskFinished():
            return progress.finish_task(state, event, heard)
        case tasks.TaskRunningLate():
            return progress.report_overrun(state, event, heard)
        case tasks.TaskChanged():
            return book.change_task(state, event, heard)
        case tasks.TaskDelayed():
            return book.delay_task(state, event, heard)
        case tasks.TaskAdded():
            return book.add_task(state, event, heard)
        case tasks.TaskCancelled():
            return book.cancel_task(state, event, heard)
        case Disrupted():
            return disrupt(state, event, heard)
        case Lifted():
            return lift(state, event, heard)
        case WeatherAlert() | WindReading():
            return hear_weather(state, event, heard)
        case decisions.Decision():
            return _decide(turn, event, heard)
        case Plan():
            return _plan(turn, event, heard)
        case TravelChanged():
            return change_travel(state, event, heard)
        case SettingsChanged():
            return Effect.duplicate(state)
        case _:
            return Effect(state, review=False)


def _plan(turn: Turn, plan: Plan, heard: Heard) -> Effect:
    """A plan overtakes all that was proposed or being solved."""
    effect = take_plan(turn.state, plan, heard)
    if effect.status is not Status.APPLIED:
        return effect
    turn.state = effect.state
    withdraw(turn, heard.id)
    turn.state = closed(turn.state)
    turn.revise(kept={})
    return effect._replace(state=turn.state)


def _decide(turn: Turn, event: decisions.Decision, heard: Heard) -> Effect:
    waits = isinstance(event, decisions.Pin | decisions.Unpin) and event.task not in turn.state.tasks
    if event.revision > turn.state.revision and not waits:
        raise EventError.at(
            "revision", f"the schedule's revision is {turn.state.revision}; there is no {event.revision}"
        )
    match event:
        case decisions.Accept():
            return schedule.accept(turn, event, heard)
        case decisions.Reject():
            return schedule.reject(turn, event, heard)
        case decisions.EditSchedule():
            return schedule.edit(turn, event, heard)
        case decisions.Keep():
            return schedule.keep(turn, event, heard)
        case decisions.Pin():
            return pins.pin(turn, event, heard)
        case decisions.Unpin():
            return pins.unpin(turn, event, heard)
    raise TypeError(f"no handler for {event.type}")
