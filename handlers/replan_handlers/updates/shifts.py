"""The end of a shift: what is undone goes to the next one, and the rest leaves memory."""

from replan_handlers.state.disruptions import NO_END
from replan_handlers.state.minutes import minute_down
from replan_handlers.state.part import replace
from replan_handlers.state.roster import Roster, Shift
from replan_handlers.state.site import SiteState
from replan_handlers.state.tasks import TaskRecord
from replan_handlers.turn import Turn
from replan_handlers.updates.disruptions import forget_disruptions
from replan_schemas.outputs import ShiftEnded

GRACE = 60
"""Minutes for which a shift is kept after its last work, since reports of that work may come late."""
MAX_BACKLOG = 1000


def carry_over(state: SiteState) -> SiteState:
    """Hands the undone tasks of shifts that are over to the next shift, as its backlog."""
    if state.now is None:
        return state
    ahead = [shift for shift in state.roster.shifts if shift.end > minute_down(state.now)]
    live = {shift.id for shift in ahead}
    left = [task for task in state.tasks.values() if task.shift not in live and _is_undone(task)] if ahead else []
    return state.with_tasks(*(_carried(task, ahead[0]) for task in left)) if left else state


def leaves_at(state: SiteState, shift: Shift) -> int:
    ends = [_end(task) for task in state.tasks.values() if task.shift == shift.id and not _is_undone(task)]
    return max(shift.end, *ends, -NO_END) + GRACE


def retire_shifts(turn: Turn, cause: str) -> bool:
    """Whether any shift left."""
    state = turn.state
    minute = minute_down(state.now or 0)
    over = {s.id: s for s in state.roster.shifts if s.end + GRACE <= minute and leaves_at(state, s) <= minute}
    if over:
        staying = {team.id for shift in state.roster.shifts if shift.id not in over for team in shift.teams}
        others = [task for task in state.tasks.values() if task.shift not in over and not task.in_backlog]
        borrowed = {team for task in others for team in task.named_teams} - staying
        over = {name: shift for name, shift in over.items() if not any(team.id in borrowed for team in shift.teams)}
    if not over:
        return False
    roster = replace(state.roster, shifts=tuple(shift for shift in state.roster.shifts if shift.id not in over))
    if state.travel:
        roster = replace(roster, former_locations=tuple(state.roster.locations.values()))
    done = {name: task for name, task in state.tasks.items() if task.shift in over and not _is_undone(task)}
    tasks = {
        name: _shelved(task) if task.shift in over else _within(task, roster)
        for name, task in state.tasks.items()
        if name not in done
    }
    old = [name for name, task in tasks.items() if task.carried_from and task.in_backlog]
    abandoned = old[:-MAX_BACKLOG]
    for name in abandoned:
        del tasks[name]
    lost = set(abandoned)
    for name, task in tasks.items():
        if lacks := tuple(first for first in task.spec.needs if first in lost):
            tasks[name] = replace(task, lacks=task.lacks + lacks)
    turn.state = forget_disruptions(replace(state, roster=roster, tasks=tasks, departed=tuple(done)))
    for name in over:
        carried = tuple(task.id for task in tasks.values() if task.carried_from == name)
        count = sum(task.shift == name for task in done.values())
        turn.publish(ShiftEnded, (cause,), shift=name, done=count, carried_over=carried, abandoned=tuple(abandoned))
        abandoned = []
    return True


def _is_undone(task: TaskRecord) -> bool:
    return task.run is None and (task.slot is None or task.lapse is not None)


def _end(task: TaskRecord) -> int:
    return task.run.end if task.run else task.slot[1] + task.spec.duration if task.slot else -NO_END


def _within(task: TaskRecord, roster: Roster) -> TaskRecord:
    """A task in the backlog keeps no shift alive, so it forgets a team that leaves."""
    stays = all(team in roster.teams for team in task.named_teams)
    return task if stays else replace(task, pinned_team=None, interruption=None)


def _shelved(task: TaskRecord) -> TaskRecord:
    """The task in no shift, with no slot, no pin and no attempt."""
    return TaskRecord(
        task.spec,
        "",
        decided=task.decided,
        ready=task.ready,
        lacks=task.lacks,
        carried_from=task.shift or task.carried_from,
        stamp=task.stamp,
        stamps=task.stamps,
    )


def _carried(task: TaskRecord, shift: Shift) -> TaskRecord:
    """A due time that the new shift cannot meet gives way to that shift's end, and teams that it lacks to skills."""
    spec = task.spec
    opens = max(shift.start, *(limit for limit in (spec.earliest, task.ready, shift.start) if limit is not None))
    due = spec.due if spec.due is not None and spec.due >= opens + spec.duration else None
    stranded = spec.skills and not any(team.id in (spec.teams or ()) for team in shift.teams)
    spec = replace(spec, wish=None, due=due, teams=None if stranded else spec.teams)
    return replace(_shelved(task), spec=spec, shift=shift.id)
