"""Links that cannot all hold, whatever the teams and their hours."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from replan_solver.model.problem import Link, Problem
from replan_solver.model.spans import FOREVER
from replan_solver.rules.links import lags, live_links


class Arc(NamedTuple):
    """By `link`, `target` starts at least `minutes` after `source` does."""

    source: int
    target: int
    minutes: int
    link: Link


def circle(problem: Problem) -> list[Arc]:
    """Arcs by which a task would have to start after itself. Empty where there are none."""
    return _push(problem, problem.links, [0] * len(problem.tasks))[1]


def against_groups(problem: Problem) -> Iterator[Link]:
    """Links that ask for two teams, outright or by making their tasks overlap, inside one same-team group."""
    group_of = {task: group[0] for group in problem.merged_groups for task in group}
    for link in problem.links:
        if group_of.get(link.first, -1) == group_of.get(link.second) and _takes_two_teams(problem, link):
            yield link


def out_of_reach(problem: Problem) -> Iterator[Arc]:
    """Arcs that push a task past its window, however early the tasks before it start."""
    tasks = problem.tasks
    starts = [task.fact.start if task.fact else task.earliest for task in tasks]
    latest = [task.fact.start if task.fact else task.latest for task in tasks]
    pushed_by, _ = _push(problem, live_links(problem), starts)
    return (arc for task, arc in pushed_by.items() if starts[task] > latest[task] >= tasks[task].earliest)


def _takes_two_teams(problem: Problem, link: Link) -> bool:
    least, most = lags(problem, link)
    return link.other_team or (
        -problem.tasks[link.second].duration < least and most < problem.tasks[link.first].duration
    )


def _push(problem: Problem, links: Iterable[Link], starts: list[int]) -> tuple[dict[int, Arc], list[Arc]]:
    """Raises `starts` until all links hold or a circle shows. Returns the arc that last pushed each task, and that."""
    leaving: dict[int, list[Arc]] = {}
    for link in links:
        least, most = lags(problem, link)
        leaving.setdefault(link.first, []).append(Arc(link.first, link.second, least, link))
        if most < FOREVER:
            leaving.setdefault(link.second, []).append(Arc(link.second, link.first, -most, link))
    pushed_by: dict[int, Arc] = {}
    moved = list(leaving)
    while moved:
        order, waiting = _along_tight_arcs(leaving, starts, moved), dict[int, None]()
        for task in order:
            waiting.pop(task, None)
            for arc in leaving.get(task, ()):
                if starts[task] + arc.minutes > starts[arc.target]:
                    starts[arc.target], pushed_by[arc.target] = starts[task] + arc.minutes, arc
                    waiting[arc.target] = None
        moved = list(waiting)
        if found := _circle_among(pushed_by, moved):
            return pushed_by, found
    return pushed_by, []


def _along_tight_arcs(leaving: dict[int, list[Arc]], starts: Sequence[int], roots: list[int]) -> list[int]:
    """`roots` and all that they push, sources first, so that a chain takes one pass however it is numbered."""
    seen, done = set(), []
    stack = [(task, False) for task in roots]
    while stack:
        task, finished = stack.pop()
        if finished:
            done.append(task)
        elif task not in seen:
            seen.add(task)
            stack.append((task, True))
            stack += [(a.target, False) for a in leaving.get(task, ()) if starts[task] + a.minutes >= starts[a.target]]
    return done[::-1]


def _circle_among(pushed_by: dict[int, Arc], moved: list[int]) -> list[Arc]:
    walk_of: dict[int, int] = {}
    for walk, task in enumerate(moved):
        while task in pushed_by and task not in walk_of:
            walk_of[task], task = walk, pushed_by[task].source
        if walk_of.get(task) == walk:
            arcs = [pushed_by[task]]
            while arcs[-1].source != task:
                arcs.append(pushed_by[arcs[-1].source])
            return arcs[::-1]
    return []
