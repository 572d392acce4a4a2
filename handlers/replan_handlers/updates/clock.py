"""The passing of time: tasks begin, proposals expire and shifts end."""

from replan_handlers.effect import Effect, Notice, Wish
from replan_handlers.state.minutes import MINUTE, minute_down, stamp_of
from replan_handlers.state.site import SiteState
from replan_handlers.updates.shifts import GRACE, carry_over, retire_shifts
from replan_schemas.base import MAX_HORIZON_DAYS, MAX_MINUTES
from replan_schemas.events import EventError, SiteEvent
from replan_schemas.plans import Plan
from replan_schemas.tasks import TaskFinished, TaskStarted

_DAY = 24 * 60 * MINUTE


def time_told_by(state: SiteState, event: SiteEvent, sent: int | None) -> int | None:
    """To which an event with the time `sent` moves a simulated clock. Raises EventError for a time too far ahead, on
    either clock."""
    shifts = state.roster.shifts
    if not state.simulated:
        if sent is not None and shifts and sent > state.received + _DAY:
            raise EventError.at("time", "it lies over a day ahead, and would make every later update look older")
        return None
    if sent is None and isinstance(event, TaskStarted | TaskFinished) and event.at:
        sent = stamp_of(event.at)
    if sent is not None and shifts and sent > (shifts[-1].end + MAX_MINUTES) * MINUTE and not isinstance(event, Plan):
        cause = f"it would move the simulated clock over {MAX_HORIZON_DAYS} days past the site's last shift"
        raise EventError.at("time", cause)
    return sent


def what_time_did(before: SiteState, state: SiteState, now: int) -> Effect | None:
    """`state` is `before` advanced to `now`. None where nothing follows from that, as is usual."""
    if state is before:
        return None
    review, shifts, minute = before.review, state.roster.shifts, minute_down(now)
    awaited = review.expires is not None or review.frees is not None or review.deferral is not None
    if state.tasks is before.tasks and not awaited and (not shifts or minute < state.roster.first_end):
        return None
    after, expires = state, review.expires
    lapsed = state.tasks is not before.tasks and any(
        task is not before.tasks[name] and (task.lapse or name in review.hit) for name, task in state.tasks.items()
    )
    handed_on, ended = False, tuple[Notice, ...]()
    if over := {shift.id: shift.end for shift in shifts if shift.end <= minute}:
        after = carry_over(state)
        handed_on = after is not state or state.review.shift in over
        if min(over.values()) + GRACE <= minute:
            after, ended = retire_shifts(after)
    expired = expires is not None and now > expires * MINUTE
    expired |= review.deferral is not None and (before.now or 0) < review.deferral.ask_at * MINUTE <= now
    wish = Wish.BACKLOG if review.frees is not None and now > review.frees * MINUTE else None
    doubted = lapsed or handed_on or bool(ended) or expired
    return Effect(after, review=doubted, room=handed_on, notices=ended, wish=wish)
