"""Tries changes against the present state. Nothing becomes the schedule without passing here."""

from collections.abc import Collection, Iterator, Sequence

from replan_handlers.checking.findings import MAX_VIOLATIONS, broken
from replan_handlers.explaining.words import counted
from replan_handlers.references import refuse, unknown, unknown_teams
from replan_handlers.state.minutes import ceil
from replan_handlers.state.part import replace
from replan_handlers.state.problem import moved, problem_of
from replan_handlers.state.rests import just_called_in
from replan_handlers.state.site import SiteState
from replan_handlers.state.tasks import Moves, moved_to, teams_in, teams_of
from replan_schemas.decisions import Edit
from replan_schemas.events import EventError
from replan_schemas.outputs import Fault
from replan_schemas.proposals import Violation
from replan_solver.model.problem import Problem, Schedule
from replan_solver.rules.sequence import too_far
from replan_solver.rules.short_cuts import without_short_cut
from replan_solver.rules.violations import Rule


class BrokenRulesError(EventError):
    """A decision would break rules."""

    violations: tuple[Violation, ...] = ()

    @classmethod
    def of(cls, lead: str, violations: Sequence[Violation]) -> "BrokenRulesError":
        error = cls([Fault(place="", cause=f"{lead} {in_short(violations)}")])
        error.violations = tuple(violations[:MAX_VIOLATIONS])
        return error


def in_short(violations: Sequence[Violation]) -> str:
    more = f" And {counted(len(violations) - 2, 'more problem')}." if len(violations) > 2 else ""
    return " ".join(violation.text for violation in violations[:2]) + more


def moves_from(state: SiteState, changes: Sequence[Edit]) -> Moves:
    refuse(_faults(state, changes))
    moves: Moves = {}
    for change in changes:
        task = state.tasks[change.task]
        old, start = task.run.place if task.run else task.slot or ("", 0), ceil(change.start) if change.start else None
        moves[task.id] = None if change.drop else moved_to(old, change, start)
    return moves


def violations_of(state: SiteState, moves: Moves, overdue: Collection[str] = ()) -> list[Violation]:
    """All that is wrong with the schedule after `moves`. A move of a task that has left the site is void.

    `overdue` names the tasks that the late alternative lets pass their limits.
    """
    found = []
    for name, place in moves.items():
        task = state.tasks.get(name)
        if task and task.run and place != task.run.place:
            text = f"{task.name} began at {state.roster.label(task.run.start)}, and cannot change."
            found.append(Violation(rule=Rule.PAST.value, tasks=(name,), text=text))
        elif task and place and (gone := [team for team in teams_of(place) if team not in state.roster.teams]):
            text = f"{task.name} is given to {gone[0]}, which is no longer a team of the site."
            found.append(Violation(rule=Rule.COMPATIBLE_TEAM.value, tasks=(name,), text=text))
    void = {violation.tasks[0] for violation in found}
    moves = {name: place for name, place in moves.items() if name not in void}
    state, problem = on_trial(state, moves)
    graced = {index for index, task in enumerate(problem.tasks) if task.id in overdue} if overdue else ()
    return found + broken(state, problem, moved(state, problem, moves), overdue=graced)


def on_trial(state: SiteState, moves: Moves) -> tuple[SiteState, Problem]:
    """With the teams on duty that `moves` needs, and the schedule as it was."""
    after = staffed(state, moves)
    return after, problem_of(state) if after is state else just_called_in(problem_of(state), problem_of(after))


def beyond_repair(problem: Problem, schedule: Schedule, violations: Sequence[Violation]) -> list[Violation]:
    """Those of a schedule's violations that stay, whichever of its dropped tasks are done as well."""
    too_long = {too_far(problem, leg) for leg in without_short_cut(problem, schedule)}
    return [found for found in violations if found.rule != Rule.TRAVEL or found.text in too_long]


def excused(state: SiteState, moves: Moves, overdue: Collection[str]) -> SiteState:
    """Lets each of the `overdue` tasks end where `moves` has it, from now on."""
    if not overdue:
        return state
    problem, origin = problem_of(state), state.roster.origin
    rows = zip(problem.tasks, moved(state, problem, moves), strict=True)
    ends = {task.id: origin + task.end(slot) for task, slot in rows if slot and task.id in overdue}
    return state.with_tasks(*(replace(state.tasks[name], may_end=end) for name, end in ends.items()))


def staffed(state: SiteState, moves: Moves) -> SiteState:
    """Puts the teams that `moves` uses on duty. A shift with no schedule has one once a move places a task of it."""
    placed = [(state.tasks[name], place) for name, place in moves.items() if place and name in state.tasks]
    decided = {state.tasks[name].shift for name in moves if name in state.tasks}
    shifts = []
    for shift in state.roster.shifts:
        reserves = {
            team.id: team.hours + team.overtime_hours for team in shift.teams if team.reserve or not shift.planned
        }
        # A task of the shift before may reach into these hours, and its team must then stay on duty.
        others = state.tasks.values() if not shift.planned and shift.id in decided else ()
        staying = [(task, task.slot) for task in others if task.slot and not task.run and task.id not in moves]
        working = {
            team
            for task, place in (*placed, *staying)
            for team in teams_of(place)
            if team in reserves
            and any(place[1] < end and begin < place[1] + task.duration for begin, end in reserves[team])
        }
        if shift.planned and working:
            shift = shift.staffed(working)
        elif not shift.planned and shift.id in decided:
            runs = (task.run for task in state.tasks.values() if task.run and task.shift == shift.id)
            begun = {team for run in runs for team in teams_of(run.place)}
            shift = shift.staffed(working | begun or {team.id for team in shift.teams if not team.reserve})
        shifts.append(shift)
    if tuple(shifts) == state.roster.shifts:
        return state
    return replace(state, roster=replace(state.roster, shifts=tuple(shifts)), memo={})


def called_in(state: SiteState, moves: Moves) -> list[str]:
    """The names of the reserve teams that `moves` uses."""
    teams = (state.roster.teams[name] for name in teams_in(moves))
    return [team.name for team in teams if team.reserve]


def _faults(state: SiteState, changes: Sequence[Edit]) -> Iterator[Fault]:
    seen = set()
    for index, change in enumerate(changes):
        place, task = f"changes[{index}]", state.tasks.get(change.task)
        yield from unknown(f"{place}.task", "task", [change.task], state.tasks)
        yield from unknown_teams(f"{place}.", change, state.roster)
        if change.task in seen:
            yield Fault(place=f"{place}.task", cause=f"{change.task!r} is changed twice")
        seen.add(change.task)
        if task and not (task.slot or task.run or change.drop or (change.team and change.start)):
            yield Fault(place=place, cause=f"{task.name} has no slot, so it needs both a `team` and a `start`")
