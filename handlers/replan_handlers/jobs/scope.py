"""The problem that a job solves: the site's, less the shifts that are not its concern, and a little ahead of time."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache

from replan_handlers.past.assumed import advance
from replan_handlers.state.minutes import MINUTE
from replan_handlers.state.problem import problem_of, slot_of
from replan_handlers.state.rests import rested_until
from replan_handlers.state.site import SiteState
from replan_handlers.state.tasks import Moves, teams_in
from replan_solver.model.optional import Upsets, upsets
from replan_solver.model.problem import Problem, Task
from replan_solver.model.repairs import DecisionTime
from replan_solver.model.spans import Span
from replan_solver.model.subproblem import cut
from replan_solver.rules.standing import held, last_starts


def in_scope(state: SiteState, shift: str | None) -> Problem:
    """The tasks of the shifts that have a schedule, and of `shift`."""
    records = enumerate(state.tasks.values())
    return _only(problem_of(state), [i for i, task in records if task.shift == shift or not state.awaits_plan(task)])


def to_solve(state: SiteState, shift: str | None, proposed: Moves) -> DecisionTime:
    """The repair, or the plan of `shift`. `proposed` are changes that must stay possible, to be explained."""
    problem = _with_kept(state, in_scope(state, None)) if shift is None else in_scope(state, shift)
    in_question = {*state.review.hit, *state.review.kept, *proposed}

    @cache
    def leaving(minutes: int) -> Problem:
        ahead = _ahead(state, problem, in_question, minutes)
        return ahead if shift is None else _of_shift(state, ahead, shift)

    return DecisionTime(_time_to_decide(state, problem, in_question, proposed), leaving)


def to_diagnose(state: SiteState) -> Problem | None:
    """A diagnosis keeps every start, so a task to which nobody gave one takes no part. None if no other is hit."""
    unset = {
        task.id
        for task in state.tasks.values()
        if task.slot is None and task.spec.wish is None and task.pinned_start is None
    }
    if unset.issuperset(state.review.hit):
        return None
    problem = in_scope(state, None)
    # With no cause and no pin it is backlog, which a diagnosis leaves out.
    tasks = (replace(task, causes=(), pinned_team=None) if task.id in unset else task for task in problem.tasks)
    return replace(problem, tasks=tuple(tasks))


def to_repair(state: SiteState, proposed: Moves) -> Problem:
    minutes, leaving = to_solve(state, None, proposed)
    return leaving(minutes)


def _of_shift(state: SiteState, problem: Problem, name: str) -> Problem:
    """The shift's tasks for its own teams. Other shifts' tasks take part only where they matter, and stand still."""
    shift = state.roster.by_id[name]
    own = {index for index, task in enumerate(problem.tasks) if state.tasks[task.id].shift == name}
    teams = frozenset(state.roster.team_index[team.id] for team in shift.teams)
    reach = Span(
        min((problem.tasks[index].earliest for index in own), default=0),
        max((problem.tasks[index].latest + problem.tasks[index].duration for index in own), default=0),
    )
    linked = {end for link in problem.links if link.first in own or link.second in own for end in link[:2]}
    tasks, keep, still = list(problem.tasks), [], []
    routed = upsets(problem, Upsets.NEARNESS)
    for index, task in enumerate(problem.tasks):
        slot = task.fact or problem.accepted[index]
        on_route = slot is not None and routed and not teams.isdisjoint(slot.teams)
        if index in own:
            tasks[index] = replace(task, teams=task.teams & teams)
        elif slot and (index in linked or on_route or task.during(slot).overlaps(reach)):
            still.append(index)
        elif index in linked:
            tasks[index] = replace(task, teams=frozenset())
        else:
            continue
        keep.append(index)
    standing = held(replace(problem, tasks=tuple(tasks)), [*still, *(set(range(len(tasks))) - set(keep))])
    return _only(standing, keep)


def _only(problem: Problem, keep: Sequence[int]) -> Problem:
    """A task that needs one that is left out cannot be done."""
    if len(keep) == len(problem.tasks):
        return problem
    inside = set(keep)
    stuck = {link.second for link in problem.links if link.needs and link.first not in inside}
    tasks = tuple(replace(task, teams=frozenset()) if i in stuck else task for i, task in enumerate(problem.tasks))
    return cut(replace(problem, tasks=tasks), keep).problem


def _with_kept(state: SiteState, problem: Problem) -> Problem:
    """A kept change is a pin for as long as the planner works on this proposal."""
    kept = state.review.kept

    def pinned(task: Task) -> Task:
        if task.id not in kept or task.fact is not None:
            return task
        place = kept[task.id]
        if place is None:
            return replace(task, teams=frozenset(), pinned_team=None, pinned_start=None)
        return task.pinned_to(slot) if (slot := slot_of(state, place)) else task

    if not kept:
        return problem
    called = teams_in(kept)
    teams = tuple(replace(team, reserve=False) if team.id in called else team for team in problem.teams)
    return replace(problem, teams=teams, tasks=tuple(map(pinned, problem.tasks)))


def _time_to_decide(state: SiteState, problem: Problem, in_question: set[str], proposed: Moves) -> int:
    """`decision_time`, or as much of it as costs no task in question its last chance. A solve may leave less."""
    if state.now is None or not state.settings.decision_time:
        return 0
    last_chances = [
        last - problem.not_before
        for task, slot, last in zip(problem.tasks, problem.accepted, last_starts(problem), strict=True)
        if task.fact is None and (slot is None or task.id in in_question)
    ]
    last_chances += [place[1] - state.roster.origin - problem.not_before for place in proposed.values() if place]
    return min([state.settings.decision_time, *(chance for chance in last_chances if chance >= 0)])


def _ahead(state: SiteState, problem: Problem, in_question: set[str], minutes: int) -> Problem:
    """As it will be in so many minutes: the tasks and breaks that begin by then stand still."""
    if state.now is None or not minutes:
        return problem
    then = advance(state, state.now + minutes * MINUTE).tasks
    begin = [i for i, task in enumerate(problem.tasks) if task.id not in in_question and then[task.id].run is not None]
    problem = rested_until(state, problem, problem.not_before - state.settings.notice + minutes)
    return replace(held(problem, begin), not_before=problem.not_before + minutes)
