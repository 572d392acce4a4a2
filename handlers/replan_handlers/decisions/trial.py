"""Tries changes against the present state. Nothing becomes the schedule without passing here."""

from collections.abc import Iterator, Sequence
from datetime import datetime

from replan_handlers.explaining.words import counted, listed
from replan_handlers.reviewing.findings import MAX_VIOLATIONS, broken
from replan_handlers.state.minutes import ceil
from replan_handlers.state.part import replace
from replan_handlers.state.problem import moved, problem_of
from replan_handlers.state.site import SiteState
from replan_handlers.state.tasks import Moves
from replan_handlers.updates.past import as_of
from replan_handlers.updates.references import refuse, unknown
from replan_schemas.decisions import Edit
from replan_schemas.events import EventError
from replan_schemas.outputs import Fault
from replan_schemas.proposals import Violation
from replan_schemas.view import EditCheck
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


def try_edit(state: SiteState, changes: Sequence[Edit], now: datetime | None = None) -> EditCheck:
    """Changes nothing. Raises EventError for a task or team that the site does not have."""
    state = as_of(state, now)
    moves = moves_from(state, changes)
    before = {violation.text for violation in violations_of(state, {})}
    own: list[Violation] = []
    remaining: list[Violation] = []
    for violation in violations_of(state, moves):
        is_own = violation.text not in before or any(task in moves for task in violation.tasks)
        (own if is_own else remaining).append(violation)
    if own:
        text = in_short(own)
    else:
        text = "This holds." + (f" The schedule still has {counted(len(remaining), 'problem')}." if remaining else "")
        if reserves := called_in(state, moves):
            text += f" It calls in {listed(reserves)}."
    return EditCheck(
        holds=not own,
        acceptable=not own and not remaining,
        text=text,
        violations=own[:MAX_VIOLATIONS],
        remaining=remaining[:MAX_VIOLATIONS],
    )


def moves_from(state: SiteState, changes: Sequence[Edit]) -> Moves:
    refuse(_faults(state, changes))
    moves: Moves = {}
    for change in changes:
        task = state.tasks[change.task]
        team, start = (task.run.team, task.run.start) if task.run else task.slot or ("", 0)
        moves[task.id] = None if change.drop else (change.team or team, ceil(change.start) if change.start else start)
    return moves


def violations_of(state: SiteState, moves: Moves) -> list[Violation]:
    """All that is wrong with the schedule after `moves`. A move of a task that has left the site is void."""
    found = []
    for name, place in moves.items():
        task = state.tasks.get(name)
        if task and task.run and place != (task.run.team, task.run.start):
            text = f"{task.name} began at {state.roster.label(task.run.start)}, and cannot change."
            found.append(Violation(rule=Rule.PAST.value, tasks=(name,), text=text))
        elif task and place and place[0] not in state.roster.teams:
            text = f"{task.name} is given to {place[0]}, which is no longer a team of the site."
            found.append(Violation(rule=Rule.COMPATIBLE_TEAM.value, tasks=(name,), text=text))
    void = {violation.tasks[0] for violation in found}
    moves = {name: place for name, place in moves.items() if name not in void}
    state = staffed(state, moves)
    problem = problem_of(state)
    return found + broken(state, problem, moved(state, problem, moves))


def staffed(state: SiteState, moves: Moves) -> SiteState:
    """Puts the teams that `moves` uses on duty. A shift with no schedule has one once a move places a task of it."""
    placed = [(state.tasks[name], place) for name, place in moves.items() if place and name in state.tasks]
    decided = {state.tasks[name].shift for name in moves if name in state.tasks}
    shifts = []
    for shift in state.roster.shifts:
        reserves = {team.id: team.hours for team in shift.teams if team.reserve or not shift.planned}
        working = {
            team
            for task, (team, start) in placed
            if team in reserves
            and any(start < end and begin < start + task.spec.duration for begin, end in reserves[team])
        }
        if shift.planned and working:
            shift = shift.staffed(working)
        elif not shift.planned and shift.id in decided:
            begun = {task.run.team for task in state.tasks.values() if task.run and task.shift == shift.id}
            shift = shift.staffed(working | begun or {team.id for team in shift.teams if not team.reserve})
        shifts.append(shift)
    if tuple(shifts) == state.roster.shifts:
        return state
    return replace(state, roster=replace(state.roster, shifts=tuple(shifts)), memo={})


def called_in(state: SiteState, moves: Moves) -> list[str]:
    """The names of the reserve teams that `moves` uses."""
    teams = (state.roster.teams[name] for name in dict.fromkeys(place[0] for place in moves.values() if place))
    return [team.name for team in teams if team.reserve]


def _faults(state: SiteState, changes: Sequence[Edit]) -> Iterator[Fault]:
    seen = set()
    for index, change in enumerate(changes):
        place, task = f"changes[{index}]", state.tasks.get(change.task)
        yield from unknown(f"{place}.task", "task", [change.task], state.tasks)
        yield from unknown(f"{place}.team", "team", [change.team], state.roster.teams)
        if change.task in seen:
            yield Fault(place=f"{place}.task", cause=f"{change.task!r} is changed twice")
        seen.add(change.task)
        if task and not (task.slot or task.run or change.drop or (change.team and change.start)):
            yield Fault(place=place, cause=f"{task.name} has no slot, so it needs both a `team` and a `start`")
