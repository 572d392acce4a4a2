"""Notes what an effect would otherwise erase: first slots, causes, decisions, and tasks and shifts that leave."""

from bisect import bisect_right
from collections import Counter
from typing import Any

from replan_handlers.effect import CLOCK, Effect, Heard
from replan_handlers.past.assumed import advance
from replan_handlers.reporting.causes import Blames
from replan_handlers.reporting.shifts import shift_reports
from replan_handlers.reporting.sums import merged_decisions
from replan_handlers.reporting.tasks import task_rows
from replan_handlers.state.ledger import Account, Blame, Ledger
from replan_handlers.state.minutes import MINUTE, SECOND
from replan_handlers.state.part import replace
from replan_handlers.state.review import ABSORB
from replan_handlers.state.site import SiteState
from replan_handlers.state.tasks import TaskRecord
from replan_schemas.base import MAX_TASKS, Event
from replan_schemas.outputs import Decided, Status
from replan_schemas.plans import Plan
from replan_schemas.reports import WAIT_LIMITS, Cause, Decider, Decisions, ShiftReport
from replan_schemas.roster import ShiftWithdrawn
from replan_schemas.tasks import TaskCancelled, TaskDelayed, TaskRunningLate

_CAUSES_OF_A_TASK = 5
_ERASING = (Plan, TaskDelayed, TaskRunningLate, TaskCancelled, ShiftWithdrawn)
_NO_CHOICES = ("keep", "pin", "unpin")
_RULES = {ABSORB: Decider.ABSORB, "auto-accept": Decider.AUTO_ACCEPT}
"""By the actors that the site's own decisions name."""


def keep_books(
    before: SiteState, effect: Effect, heard: Heard, event: Event | None
) -> tuple[SiteState, tuple[ShiftReport, ...]]:
    """The effect's state, and the reports of shifts that left it. `event` is None for what the site does itself."""
    state = effect.state
    erases = effect.notices or effect.room or state.roster is not before.roster or isinstance(event, _ERASING)
    if not erases or effect.status is not Status.APPLIED:
        return state, ()
    reports: tuple[ShiftReport, ...] = ()
    if (effect.room and heard.id == CLOCK) or isinstance(event, Plan) or state.roster is not before.roster:
        state, reports = _departures(before, state, withdrawn=isinstance(event, ShiftWithdrawn))
    match event:
        case Plan():
            state = _replanned(before, state)
        case TaskDelayed(reason=reason) | TaskRunningLate(reason=reason) if reason:
            note = {"delay_reason" if isinstance(event, TaskDelayed) else "overrun_reason": reason}
            changed = [task for name, task in state.tasks.items() if task is not before.tasks.get(name)]
            state = state.with_tasks(*(_noted(task, **note) for task in changed))
        case TaskCancelled() | ShiftWithdrawn():
            for name in before.tasks.keys() - state.tasks.keys():
                ledger = state.ledger_of(before.tasks[name].shift)
                state = _with_ledger(state, replace(ledger, cancelled=ledger.cancelled + 1))
    for notice in effect.notices:
        if notice.model is Decided and notice.body["decision"] not in _NO_CHOICES:
            state = _decided(before, state, Decider.PLANNER if event else _RULES[heard.actor])
    return state, reports


def _decided(before: SiteState, state: SiteState, by: Decider) -> SiteState:
    pairs = [(old, new) for name, new in state.tasks.items() if (old := before.tasks.get(name)) and old is not new]
    moved = [(old, new) for old, new in pairs if old.slot != new.slot or old.new != new.new]
    if moved:
        blames = Blames(before)
        state = state.with_tasks(*(_moved(before, old, new, blames, by) for old, new in moved))
    concerned = [new for _, new in moved] or [before.tasks[name] for name in before.review.hit if name in before.tasks]
    running = next((shift.id for shift in state.roster.shifts if shift.end * MINUTE > (state.now or 0)), "")
    ledger = state.ledger_of(before.review.shift or (concerned[0].shift if concerned else running))
    decision = Decisions(by=by, count=1)
    # What the site absorbs is never on offer, so its time runs from the event.
    if (opened := before.review.since if by is Decider.ABSORB else before.review.opened) is not None:
        seconds = round(max(0, state.received - opened) / SECOND, 3)
        waits = [int(band == bisect_right(WAIT_LIMITS, seconds)) for band in range(len(decision.waits))]
        decision = Decisions(by=by, count=1, seconds=seconds, longest=seconds, waits=waits)
    return _with_ledger(state, replace(ledger, decisions=merged_decisions([*ledger.decisions, decision])))


def _moved(before: SiteState, old: TaskRecord, new: TaskRecord, blames: Blames, by: Decider) -> TaskRecord:
    account = old.account or Account()
    otherwise = Cause.UNPLANNED if old.slot is None else Cause.PLANNER if by is Decider.PLANNER else Cause.CHANGE
    blame = (otherwise, "") if before.awaits_plan(old) else blames.of(old, otherwise)
    planned = account.planned or old.slot
    if planned is None:
        return _noted(new, dropped=blame) if new.slot is None else new
    delays = account.delays
    if new.slot and (delay := new.slot[1] - (old.slot or planned)[1]) > 0:
        delays = _added(delays, blame if old.slot else account.dropped or blame, delay)
    announced = new.decided if by is Decider.PLANNER else account.announced
    dropped = None if new.slot else blame
    return _noted(new, planned=planned, delays=delays, dropped=dropped, announced=announced)


def _added(minutes: tuple[tuple[Blame, int], ...], blame: Blame, more: int) -> tuple[tuple[Blame, int], ...]:
    return tuple((Counter(dict(minutes)) + Counter({blame: more})).most_common(_CAUSES_OF_A_TASK))


def _noted(task: TaskRecord, **notes: Any) -> TaskRecord:
    return replace(task, account=replace(task.account or Account(), **notes))


def _replanned(before: SiteState, state: SiteState) -> SiteState:
    """Where a plan moves a task, that is the task's plan from now on."""
    moved = [
        replace(new, account=Account(announced=state.revision))
        for name, new in state.tasks.items()
        if (old := before.tasks.get(name)) and old.slot and old.slot != new.slot and old.shift == new.shift
    ]
    return state.with_tasks(*moved) if moved else state


def _departures(before: SiteState, state: SiteState, *, withdrawn: bool) -> tuple[SiteState, tuple[ShiftReport, ...]]:
    """A task that a plan leaves out was never part of the shift. A withdrawn shift leaves at once only where
    no work was reported, and then it never took place."""
    before, live = before if state.now is None else advance(before, state.now), state.roster.by_id
    left = {
        name
        for name, old in before.tasks.items()
        if old.shift in live and (new := state.tasks.get(name)) and new.shift != old.shift
    }
    for shift, rows in task_rows(before, left, final=True).items() if left else ():
        ledger = state.ledger_of(shift)
        state = _with_ledger(state, replace(ledger, gone=(*ledger.gone, *rows)[-MAX_TASKS:]))
    if not (over := [shift for shift in before.roster.shifts if shift.id not in live]):
        return state, ()
    reports = () if withdrawn else shift_reports(before, over, final=True)
    return replace(state, ledgers=tuple(ledger for ledger in state.ledgers if ledger.shift in live)), tuple(reports)


def _with_ledger(state: SiteState, ledger: Ledger) -> SiteState:
    if ledger.shift not in state.roster.by_id:
        return state
    return replace(state, ledgers=(*(other for other in state.ledgers if other.shift != ledger.shift), ledger))
