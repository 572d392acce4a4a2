"""The end of a shift: what is undone goes to the next one, and the rest leaves memory."""

from replan_handlers.effect import CLOCK, Notice
from replan_handlers.state.archive import without_old_plans
from replan_handlers.state.disruptions import NO_END
from replan_handlers.state.minutes import minute_down
from replan_handlers.state.part import replace
from replan_handlers.state.problem import problem_of
from replan_handlers.state.roster import Roster, Shift, ShiftTeam
from replan_handlers.state.site import SiteState
from replan_handlers.state.tasks import Spec, TaskRecord
from replan_handlers.updates.disruptions import forget_disruptions
from replan_handlers.updates.travel import pruned
from replan_schemas.outputs import ShiftEnded
from replan_solver.model.spans import Span, merge
from replan_solver.rules.standing import limits_by_facts, still_binding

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
    if not left:
        return state
    problem, opens = problem_of(state), ahead[0].start - state.roster.origin
    ends = ((link.first, link.second) for link, _, last in limits_by_facts(problem) if last < opens)
    expired = {(problem.tasks[first].id, problem.tasks[second].id) for first, second in ends}
    return state.with_tasks(*(_carried(task, ahead[0], state.settings.late_by, expired) for task in left))


def leaves_at(state: SiteState, shift: Shift) -> int:
    ends = [_end(task) for task in state.tasks.values() if task.shift == shift.id and not _is_undone(task)]
    return max(state.roster.closes[shift.id], *ends, -NO_END) + GRACE


def retire_shifts(state: SiteState) -> tuple[SiteState, tuple[Notice, ...]]:
    """With a notice for each shift that leaves. A finished task outlasts its shift while it still binds others."""
    minute = minute_down(state.now or 0)
    over = {s.id: s for s in state.roster.shifts if s.end + GRACE <= minute and leaves_at(state, s) <= minute}
    if over:
        staying = {team.id for shift in state.roster.shifts if shift.id not in over for team in shift.teams}
        others = [
            task for task in state.tasks.values() if task.shift and task.shift not in over and not task.in_backlog
        ]
        borrowed = {team for task in others for team in task.named_teams} - staying
        over = {name: shift for name, shift in over.items() if not any(team.id in borrowed for team in shift.teams)}
    if not over:
        return state, ()
    roster = replace(state.roster, shifts=tuple(s for s in state.roster.shifts if s.id not in over), former_teams=())
    done = {name: task for name, task in state.tasks.items() if task.shift in ("", *over) and not _is_undone(task)}
    binding = _binding(state, done, roster)
    roster = _with_former(state, roster, binding)
    tasks = {
        name: binding.get(name) or (shelved(task) if task.shift in over else within(task, roster))
        for name, task in state.tasks.items()
        if name not in done or name in binding
    }
    old = [name for name, task in tasks.items() if task.carried_from and task.in_backlog]
    abandoned = old[:-MAX_BACKLOG]
    for name in abandoned:
        del tasks[name]
    lost = set(abandoned)
    for name, task in tasks.items():
        if lacks := tuple(first for first in task.spec.needs if first in lost):
            tasks[name] = replace(task, lacks=task.lacks + lacks)
    notices = []
    for name in over:
        carried = tuple(task.id for task in tasks.values() if task.carried_from == name)
        count = sum(task.shift == name for task in done.values())
        body = {"shift": name, "done": count, "carried_over": carried, "abandoned": tuple(abandoned)}
        notices.append(Notice(ShiftEnded, (CLOCK,), body))
        abandoned = []
    state = without_old_plans(state, roster)
    state = forget_disruptions(replace(state, roster=roster, tasks=tasks, departed=tuple(done)))
    # With no shift left, all travel times wait with the backlog for the next plan.
    return pruned(state) if roster.shifts else state, tuple(notices)


def _binding(state: SiteState, done: dict[str, TaskRecord], staying: Roster) -> dict[str, TaskRecord]:
    """Those of `done` that must stay, each as a bare fact in no shift, which no late event overturns."""
    problem, roster = problem_of(state), state.roster
    facts = [index for index, task in enumerate(problem.tasks) if task.id in done]
    teams = [roster.team_index[team] for team in staying.teams]
    found = still_binding(problem, facts, teams, minute_down(state.now or 0) - roster.origin)
    records = [done[problem.tasks[index].id] for index in found]
    ended = [(task, replace(task.run, finished=True)) for task in records if task.run]
    return {task.id: TaskRecord(task.spec, "", run=run, stamp=task.stamp, stamps=task.stamps) for task, run in ended}


def _with_former(state: SiteState, roster: Roster, binding: dict[str, TaskRecord]) -> Roster:
    """Keeps the teams of the facts that stay, and the start of hours that run on into a shift that stays: that shift's
    start is no time at which the team was at its base."""
    named, teams = {team for task in binding.values() for team in task.named_teams}, []
    for team in state.roster.teams.values():
        live = roster.teams.get(team.id)
        if live is None and team.id in named:
            teams.append(ShiftTeam(team.id, team.name, (), reserve=False))
        elif live and live.hours and live.base and state.travel:
            first = min(live.hours)[0]
            hours = [(start, first) for start, end in merge(Span(*h) for h in team.hours) if start < first < end]
            teams += [ShiftTeam(team.id, team.name, tuple(hours), reserve=False)] * len(hours)
    locations = tuple(state.roster.locations.values()) if state.travel else ()
    return replace(roster, former_teams=tuple(teams), former_locations=locations)


def _is_undone(task: TaskRecord) -> bool:
    return task.run is None and (task.slot is None or task.lapse is not None)


def _end(task: TaskRecord) -> int:
    return task.run.end if task.run else task.slot[1] + task.duration if task.slot else -NO_END


def within(task: TaskRecord, roster: Roster) -> TaskRecord:
    """A task in the backlog keeps no shift alive, so it forgets a team that leaves."""
    stays = roster.teams.keys() >= {*task.named_teams}
    return task if stays else replace(task, spec=_rest(task), pinned_team=None, interruption=None)


def _rest(task: TaskRecord) -> Spec:
    """For a task that forgets its attempts: with only the work that they left."""
    return task.spec if task.duration == task.spec.duration else replace(task.spec, duration=task.duration)


def shelved(task: TaskRecord) -> TaskRecord:
    """The task in no shift, with no slot, no pin and no attempt."""
    return TaskRecord(
        _rest(task),
        "",
        decided=task.decided,
        ready=task.ready,
        lacks=task.lacks,
        carried_from=task.shift or task.carried_from,
        stamp=task.stamp,
        stamps=task.stamps,
    )


def _carried(task: TaskRecord, shift: Shift, late_by: int, expired: set[tuple[str, str]]) -> TaskRecord:
    """A due time that the new shift cannot meet gives way to that shift's end, and teams that it lacks to skills.
    A link's maximum that has `expired` is lifted."""
    spec = _rest(task)
    late_by = late_by if spec.late_by is None else spec.late_by
    links = tuple(replace(link, most=None) if (link.task, spec.id) in expired else link for link in spec.links)
    opens = max(shift.start, *(limit for limit in (spec.earliest, task.ready, shift.start) if limit is not None))
    due = spec.due if spec.due is not None and spec.due + late_by >= opens + spec.duration else None
    stranded = spec.skills and not any(team.id in (spec.teams or ()) for team in shift.teams)
    spec = replace(spec, wish=None, due=due, links=links, teams=None if stranded else spec.teams)
    return replace(shelved(task), spec=spec, shift=shift.id)
