"""Tasks that stand still while others are solved, and what the past still imposes on those."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace

from replan_solver.model.problem import Link, Problem, Slot, Task
from replan_solver.model.routes import fixed_stops, legs
from replan_solver.rules.links import lags, live_links
from replan_solver.rules.rests import owed


def held(problem: Problem, tasks: Iterable[int]) -> Problem:
    """With `tasks` fixed in their accepted slots: as facts, or by pins where a fact would void a link or a break, or
    hide a leg or a pause."""
    slots = {task: slot for task in tasks if (slot := problem.accepted[task]) and problem.tasks[task].fact is None}
    live, facts = live_links(problem), {task for task, slot in slots.items() if _is_whole(problem.tasks[task], slot)}
    rests = owed(problem)
    while slots:
        fixed = list(problem.tasks)
        for task, slot in slots.items():
            fixed[task] = fixed[task].begun_in(slot) if task in facts else fixed[task].pinned_to(slot)
        standing = replace(problem, tasks=tuple(fixed))
        voided = set(live).difference(live_links(standing))
        unsafe: set[int | None] = {
            link.second for link in voided if not fixed[link.first].fact and fixed[link.first].teams
        }
        for leg in legs(standing, (None,) * len(fixed)):
            if leg.to.span.start - leg.after.span.end < leg.minutes:
                unsafe |= {leg.source.task, leg.after.task, leg.to.task}
        for team, left in owed(standing).items():
            if [rest.number for rest in left] != [rest.number for rest in rests[team]]:
                unsafe.update(task for task, slot in slots.items() if team in slot.teams)
        if facts.isdisjoint(unsafe):
            return standing
        facts = {task for task in facts if task not in unsafe}
    return problem


def _is_whole(task: Task, slot: Slot) -> bool:
    return task.during(slot) == task.span(slot.start)


def last_starts(problem: Problem) -> list[int]:
    """For each task, the last start that its window, its pin and its links with facts allow."""
    last = [task.latest if task.pinned_start is None else task.pinned_start for task in problem.tasks]
    for _, task, start in limits_by_facts(problem):
        last[task] = min(last[task], start)
    return last


def limits_by_facts(problem: Problem) -> Iterator[tuple[Link, int, int]]:
    """Each timed link between a fact and a task to come, with that task and the last start that the link allows."""
    for link in live_links(problem):
        if not link.plain and (fact := problem.tasks[link.first].fact or problem.tasks[link.second].fact):
            least, most = lags(problem, link)
            forwards = problem.tasks[link.first].fact is not None
            yield (link, link.second, fact.start + most) if forwards else (link, link.first, fact.start - least)


def still_binding(problem: Problem, facts: Collection[int], teams: Iterable[int], now: int) -> set[int]:
    """Those of `facts` that a timed link ties to a task to come, or that place one of `teams` by now."""
    found: set[int | None] = {end for link, _, _ in limits_by_facts(problem) for end in link[:2]}
    routes = fixed_stops(problem) if problem.travel else {}
    for team in teams:
        past = [stop for stop in routes.get(team, ()) if stop.span.start <= now]
        if placed := [stop for stop in past if stop.ends is not None]:
            found |= {placed[-1].task, past[-1].task}
    return {task for task in facts if task in found}
