"""Breaks and pauses are not stored. They follow from the slots, and from what the clock says is over."""

from dataclasses import replace

from replan_handlers.state.site import SiteState
from replan_handlers.state.tasks import Run, teams_of
from replan_solver.model.problem import Break, Problem, Schedule, Slot, Task, same_place
from replan_solver.model.spans import Span
from replan_solver.rules.breaks import begun_by, moved_away
from replan_solver.rules.rests import arranged


def with_rests(state: SiteState, problem: Problem) -> Problem:
    """With the breaks that are still to take, those that have begun fixed, and the accepted slots' pauses."""
    if problem.has_breaks:
        problem = _less_paused_for(state, problem)
        if state.minute is not None:
            problem = _as_begun(state, problem, state.minute - state.roster.origin)
    return replace(problem, accepted=paused(state, problem, problem.accepted))


def rested_until(state: SiteState, problem: Problem, minute: int) -> Problem:
    """With the breaks fixed that will have begun by then."""
    return begun_by(problem, in_force(state, problem, problem.accepted), minute) if problem.has_breaks else problem


def just_called_in(before: Problem, after: Problem) -> Problem:
    """`after`, in which a team that was a reserve until now has begun no break."""
    ahead = {team.id: team.breaks for team in before.teams if team.reserve and team.breaks}
    teams = tuple(replace(team, breaks=ahead[team.id]) if team.id in ahead else team for team in after.teams)
    return replace(after, teams=teams) if ahead else after


def starts_put_off(state: SiteState, problem: Problem, schedule: Schedule) -> list[int]:
    """When the breaks begin that `schedule` moves. It cannot be accepted once one of them has."""
    accepted = in_force(state, problem, problem.accepted) if problem.has_breaks else ()
    return [start + state.roster.origin for start in moved_away(problem, accepted, schedule)]


def paused(state: SiteState, problem: Problem, schedule: Schedule) -> Schedule:
    """`schedule` with the pauses that it takes."""
    if not any(task.resumable for task in problem.tasks):
        return schedule
    found = arranged(problem, in_force(state, problem, schedule))
    return tuple(new or old for new, old in zip(found, schedule, strict=True))


def in_force(state: SiteState, problem: Problem, schedule: Schedule) -> Schedule:
    """Without the tasks that stay in a slot that is gone, and so keep no team from its break."""
    return tuple(
        None if not task.fact and state.tasks[task.id].lost_its_slot and same_place(slot, old) else slot
        for task, slot, old in zip(problem.tasks, schedule, problem.accepted, strict=True)
    )


def _less_paused_for(state: SiteState, problem: Problem) -> Problem:
    teams, origin = list(problem.teams), state.roster.origin
    for run in (run for task in state.tasks.values() for run in (task.interruption, task.run) if run and run.pauses):
        team = state.roster.team_index[run.team]
        for start, end in run.pauses:
            span, breaks = Span(start - origin, end - origin), list(teams[team].breaks)
            fitting = [given for given in breaks if given.duration == end - start and given.window.covers(span)]
            if fitting and start < run.end and any(hours.covers(span) for hours in teams[team].hours):
                breaks.remove(min(fitting, key=lambda given: given.latest))
                teams[team] = replace(teams[team], breaks=tuple(breaks))
    return replace(problem, teams=tuple(teams))


def _as_begun(state: SiteState, problem: Problem, minute: int) -> Problem:
    """An attempt that was cut short is no fact, and yet no break was taken during it."""
    cuts = [_as_fact(state, task.interruption) for task in state.tasks.values() if task.interruption]
    schedule = in_force(state, problem, problem.accepted) + (None,) * len(cuts)
    teams = list(begun_by(replace(problem, tasks=(*problem.tasks, *cuts)), schedule, minute).teams)
    for cut in cuts:
        assert cut.fact is not None
        for team in cut.fact.teams:
            breaks = (_after(given, cut.during(cut.fact)) for given in teams[team].breaks)
            teams[team] = replace(teams[team], breaks=tuple(sorted(breaks)))
    return replace(problem, teams=tuple(teams))


def _after(given: Break, busy: Span) -> Break:
    return given._replace(earliest=busy.end) if given.window.overlaps(busy) else given


def _as_fact(state: SiteState, run: Run) -> Task:
    fact = Slot.of((state.roster.team_index[name] for name in teams_of(run.place)), run.start - state.roster.origin)
    return Task("", "", max(1, run.end - run.start), 0, 0, 0, frozenset(), fact=fact)
