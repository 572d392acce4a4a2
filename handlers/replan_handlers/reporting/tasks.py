"""What became of each task, and the minutes that it lost."""

from collections import defaultdict
from collections.abc import Collection
from operator import itemgetter

from replan_handlers.reporting.causes import Blames
from replan_handlers.state.ledger import Account, Blame
from replan_handlers.state.minutes import MINUTE
from replan_handlers.state.problem import moved, problem_of
from replan_handlers.state.site import SiteState
from replan_handlers.state.tasks import Place, TaskRecord, teams_of
from replan_handlers.views.changes import teams_on
from replan_schemas.reports import Cause, Fate, Loss, TaskRow
from replan_solver.model.problem import Slot, Task

_NO_ACCOUNT = Account()


def task_rows(state: SiteState, wanted: Collection[str], *, final: bool) -> dict[str, list[TaskRow]]:
    """By shift. Where they are `final`, what has begun is done and the rest is dropped."""
    rows, blames, problem = defaultdict(list), Blames(state), problem_of(state)
    for record, task, slot in zip(state.tasks.values(), problem.tasks, moved(state, problem, {}), strict=True):
        if record.id in wanted:
            rows[record.shift].append(_row(state, record, task, slot, blames, final=final))
    return rows


def _planned(task: TaskRecord) -> Place | None:
    return (task.account and task.account.planned) or task.slot


def _row(
    state: SiteState, record: TaskRecord, task: Task, slot: Slot | None, blames: Blames, *, final: bool
) -> TaskRow:
    roster, run, planned = state.roster, record.run, _planned(record)
    dropped = run is None and (final or record.in_backlog)
    fate, minutes, went = Fate.DROPPED if dropped else Fate.OPEN, None if dropped else 0, {}
    if slot and not dropped:
        start, end = task.during(slot)
        minutes = task.work
        lateness = max(0, end - (task.latest + record.duration if task.due is None else task.due))
        if run and (final or run.finished or run.end * MINUTE <= (state.now or 0)):
            fate = Fate.LATE if lateness else Fate.ON_TIME
        times = {"start": roster.at(roster.origin + start), "end": roster.at(roster.origin + end)}
        went = {"teams": teams_on(record), "minutes": minutes, "lateness": lateness, **times}
    lost = _lost(record, minutes, blames)
    return TaskRow(
        id=record.id,
        name=record.name,
        fate=fate,
        reported=run is not None and run.seen is not None,
        planned_teams=teams_of(planned) if planned else (),
        planned_start=roster.at(planned[1]) if planned else None,
        planned_minutes=record.spec.duration,
        lost=[Loss(cause=cause, reason=reason, minutes=share) for (cause, reason), share in lost],
        **went,
    )


def _lost(task: TaskRecord, minutes: int | None, blames: Blames) -> list[tuple[Blame, int]]:
    """The largest first. `minutes` is None for a dropped task, which loses its length. Another loses what it ends
    later than planned."""
    account, lost = task.account or _NO_ACCOUNT, defaultdict[Blame, int](int)
    if minutes is None:
        return [(blames.hit.get(task.id) or account.dropped or (Cause.UNPLANNED, ""), task.duration)]
    planned, run = _planned(task), task.run
    if planned and (start := run.start if run else task.slot[1] if task.slot else None) is not None:
        delay = max(0, start - planned[1])
        decided = min(delay, max(0, task.slot[1] - planned[1])) if task.slot else delay
        for blame, share in account.delays:
            lost[blame] = min(share, decided - sum(lost.values()))
        # What no decision accounts for: the team began later than its slot.
        rest = delay - sum(lost.values())
        lost[_blame_for_start(task, account)] += rest
    if run:
        lost[Cause.OVERRUN, account.overrun_reason] += max(0, minutes - task.duration)
    return sorted((entry for entry in lost.items() if entry[1] > 0), key=itemgetter(1), reverse=True)


def _blame_for_start(task: TaskRecord, account: Account) -> Blame:
    delayed = task.ready is not None and task.slot is not None and task.ready > task.slot[1]
    return (Cause.DELAY, account.delay_reason) if delayed else (Cause.LATE_START, "")
