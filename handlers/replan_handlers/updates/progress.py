"""Reports from the floor. They are facts, so they are recorded even where they break the rules."""

from datetime import datetime

from replan_handlers.effect import Effect, Heard, Wish
from replan_handlers.past.runs import run_from
from replan_handlers.references import known_task, refuse, unknown_teams
from replan_handlers.state.chains import waits_for
from replan_handlers.state.minutes import MINUTE, ceil, minute_down, stamp_of
from replan_handlers.state.part import replace
from replan_handlers.state.site import SiteState
from replan_handlers.state.tasks import Place, Run, TaskRecord, moved_to, names_no_other, starting_at, teams_of
from replan_handlers.updates.mistakes import doubts
from replan_schemas.base import MAX_HORIZON_DAYS, MAX_MINUTES
from replan_schemas.events import EventError
from replan_schemas.tasks import TaskFinished, TaskRunningLate, TaskStarted

CLOCK_SKEW = 5 * MINUTE
"""How far a reporter's clock may be ahead of the site's."""


def start_task(state: SiteState, event: TaskStarted, heard: Heard) -> Effect:
    task = known_task(state, event.task)
    run, cut, stamps = task.run, task.interruption, task.stamps
    place = _place(state, task, event, run.place if run else task.slot)
    start = _moment(state, task, event.at, heard)
    place = starting_at(place, start)
    if heard.before(stamps.get("started")) or (cut and start < cut.end):
        return Effect.outdated(state)
    if heard.before(stamps.get("delayed")) and task.ready is not None and start < task.ready:
        return Effect.outdated(state)
    if run and run.seen is not None and teams_of(run.place) == teams_of(place) and not (event.at or heard.timed):
        return Effect.duplicate(state)
    if run and run.finished:
        if start > run.end:
            raise EventError.at(
                "task", f"{task.name} finished at {state.roster.label(run.end)}; task.reopened takes that back"
            )
        new = run.at(starting_at(place, min(start, run.end - 1)))
    elif run and run.seen is not None and run.seen >= start and "running_late" in stamps and run.end > start:
        new = run.at(place)
    else:
        new = run_from(state, task, place, seen=start)
    return _record(state, task, new, heard, "started", f"{task.name} began at {state.roster.label(start)}.")


def report_overrun(state: SiteState, event: TaskRunningLate, heard: Heard) -> Effect:
    task = known_task(state, event.task)
    run, cut, seen = task.run, task.interruption, _moment(state, task, None, heard)
    if any(heard.before(task.stamps.get(report)) for report in ("running_late", "finished", "delayed")):
        return Effect.outdated(state)
    if cut and heard.timed and seen < cut.end:
        return Effect.outdated(state)
    if run and run.finished:
        raise EventError.at("task", f"{task.name} has finished; task.reopened takes that back")
    run = run or (cut if task.lapse and task.lapse.stop is not None else None)
    if run is None:
        if not (task.slot and task.slot[1] <= seen):
            raise EventError.at("task", f"{task.name} has not begun; send task.started first, or task.delayed instead")
        run = run_from(state, task, task.slot)
    start, end = run.start, ceil(event.until)
    if not start < end <= start + MAX_MINUTES:
        cause = f"it must lie within {MAX_HORIZON_DAYS} days after the task's start at {state.roster.label(start)}"
        raise EventError.at("until", cause)
    if task.run and task.run.seen is not None and task.run.end == end and not heard.timed:
        return Effect.duplicate(state)
    text = f"{task.name} is expected to end at {state.roster.label(end)}."
    return _record(state, task, replace(run, end=end, seen=max(seen, start), worked=0), heard, "running_late", text)


def finish_task(state: SiteState, event: TaskFinished, heard: Heard) -> Effect:
    task = known_task(state, event.task)
    run, cut = task.run, task.interruption
    if heard.before(task.stamps.get("finished")):
        return Effect.outdated(state)
    if run and run.finished and not (event.at or heard.timed):
        return Effect.duplicate(state)
    end = _moment(state, task, event.at, heard)
    if run and run.seen is not None and end < run.start:
        raise EventError.at("at", f"{task.name} began later, at {state.roster.label(run.start)}")
    attempt = next((found for found in (run, cut) if found and found.start <= end), None)
    place = _place(state, task, event, known.place if (known := attempt or run) else task.slot)
    start = min(attempt.start if attempt else end - task.duration, end - 1)
    done = attempt.finished_at(start, end) if attempt else Run("", start, end, end, True)
    text = f"{task.name} ended at {state.roster.label(end)}."
    return _record(state, task, done.at(starting_at(place, start)), heard, "finished", text)


def _place(state: SiteState, task: TaskRecord, event: TaskStarted | TaskFinished, known: Place | None) -> Place:
    """With the teams that a report names. One of several teams that reports speaks for all."""
    if not (known or event.team):
        raise EventError.at("team", f"{task.name} is not in the schedule, so its team must be named")
    if known and names_no_other(event, known) and known[0] in state.roster.teams:
        return known
    refuse(unknown_teams("", event, state.roster))
    return moved_to(known or ("", 0), event, None)


def _moment(state: SiteState, task: TaskRecord, at: datetime | None, heard: Heard) -> int:
    """The minute of a report. Rounding down is safe, since nothing is planned into the past."""
    stamp, place = (stamp_of(at), "at") if at else (heard.stamp, "time")
    if stamp is None or state.now is None:
        raise EventError.at("time", "the site's simulated clock has not been set, so the event needs a time")
    if stamp > state.now + CLOCK_SKEW:
        raise EventError.at(place, f"it lies in the future: the site's time is {state.roster.at(state.now // MINUTE)}")
    if not state.roster.shifts or minute_down(stamp) < state.roster.origin - MAX_MINUTES:
        raise EventError.at(place, f"no live shift of {task.name} is near that time")
    return minute_down(min(stamp, state.now))


def _record(state: SiteState, task: TaskRecord, run: Run, heard: Heard, report: str, text: str) -> Effect:
    expected, place = task.run or (task.slot and run_from(state, task, task.slot)), run.place
    # Most reports only confirm what was assumed, and then there is nothing to check.
    same = expected is not None and expected.end == run.end and expected.place == place
    surprise = not same or task.lapse is not None or task.id in state.review.hit
    cut = task.interruption if task.interruption and task.interruption.end <= run.start else None
    causes = task.caused_by(heard.id) if surprise else task.causes
    stamps = heard.stamped(task.stamps, report)
    if run.finished and (old := task.run) and old.seen is not None:
        usual = old.end == old.start + task.duration
        if (announced := old.expected if old.finished or usual else old.end) != run.expected:
            run = replace(run, expected=announced)
    record = replace(task, run=run, lapse=None, new=False, interruption=cut, stamps=stamps, causes=causes)
    if same and run == task.run:
        return Effect.duplicate(state.with_tasks(record))
    since = min(run.start, expected.start if expected else run.start) if surprise else None
    room = (
        not same
        and expected is not None
        and (run.end < expected.end or run.start > expected.start or teams_of(place) != teams_of(expected.place))
    )
    warnings, wish = doubts(state, task, run), _wish(state, task, run)
    return Effect(state.with_tasks(record), text, review=surprise, room=room, since=since, warnings=warnings, wish=wish)


def _wish(state: SiteState, task: TaskRecord, run: Run) -> Wish | None:
    """Others may gain from a task that begins without a slot, before a task that it follows, or at another time."""
    spec, tasks = task.spec, state.tasks
    if task.run is not None:
        timed = (task.run.start, task.run.end) != (run.start, run.end) and any(t.spec.links for t in tasks.values())
        return Wish.BACKLOG if timed else None
    if not (spec.after or spec.needs or spec.links):
        return Wish.BACKLOG if task.slot is None else None
    firsts = [tasks[name].run for name in waits_for(spec, tasks, state.bypasses)]
    lapses = any(first is None or first.end > run.start for first in firsts)
    lapses = lapses or any(link.task in tasks and tasks[link.task].run is None for link in spec.links)
    return Wish.BACKLOG if lapses or task.slot is None else None
