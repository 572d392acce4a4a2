"""What has really happened by now, as far as the site can tell.

A task whose start has passed counts as running unless an event says otherwise. A running task whose team or vehicle
fails is interrupted. An event that comes late may overturn what was assumed, but never what was reported.
"""

from bisect import bisect_left
from collections.abc import Iterable
from datetime import datetime
from itertools import groupby

from replan_handlers.past.history import History
from replan_handlers.state.disruptions import NO_END
from replan_handlers.state.minutes import minute_down, minute_up, stamp_of
from replan_handlers.state.part import replace
from replan_handlers.state.site import SiteState
from replan_handlers.state.tasks import TaskRecord
from replan_schemas.view import DisruptionKind


def as_of(state: SiteState, now: datetime | None) -> SiteState:
    """The state at a wall time that no entry has reached yet."""
    return state if now is None or state.simulated else advance(state, stamp_of(now))


def advance(state: SiteState, now: int) -> SiteState:
    """Moves the clock, which never goes back. The result is the same in one step as in many."""
    before = state.now
    if before is not None and now <= before:
        return state
    if before is None:
        return relive(replace(state, now=now, roster=state.roster.as_of(now)), -NO_END)
    passed, first, end = minute_down(before), minute_up(before), minute_up(now)
    if first == end and passed == minute_down(now):
        return replace(state, now=now)
    agenda = state.agenda
    if agenda is None:
        agenda = tuple(sorted((task.slot[1], name) for name, task in state.tasks.items() if task.slot))
    passing = agenda[bisect_left(agenda, (first,)) : bisect_left(agenda, (end,))]
    state = replace(state, now=now, agenda=agenda, roster=state.roster.as_of(now))
    tasks = [state.tasks[name] for _, name in passing if name in state.tasks] if passing else []
    return relive(state, passed + 1, tasks) if tasks or state.disruptions else state


def relive(state: SiteState, since: int, tasks: Iterable[TaskRecord] | None = None) -> SiteState:
    """Goes through the minutes from `since` to now again, and through each start of `tasks` that passed unnoticed."""
    if state.now is None:
        return state
    passed, minute = minute_down(state.now), minute_up(state.now)
    starts = [
        (task.slot[1], 1, task.spec.id)
        for task in (state.tasks.values() if tasks is None else tasks)
        if task.slot is not None
        and task.slot[1] < minute
        and (not task.lost_its_slot if task.run is None else task.run.seen is None and task.run.start >= since)
    ]
    failures = [
        (disruption.start, 0, disruption.id)
        for disruption in state.disruptions.values()
        if since <= disruption.start <= passed and disruption.kind is not DisruptionKind.CLOSURE
    ]
    if not starts and not failures:
        return state
    steps = sorted(starts + failures)
    history = History(state, minute, steps[0][0], [name for _, _, name in starts])
    for (moment, is_start), found in groupby(steps, key=lambda step: step[:2]):
        names = [name for _, _, name in found]
        (history.begin if is_start else history.fail)(moment, names)
    return state.with_tasks(*history.changed.values()) if history.changed else state
