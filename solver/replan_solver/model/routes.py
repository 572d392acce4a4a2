"""Where a schedule takes each team: its stops in order of time, and the legs between them."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from replan_solver.model.problem import Problem, Schedule
from replan_solver.model.spans import FOREVER, Span, subtract

_ALWAYS = Span(-2 * FOREVER, 2 * FOREVER)


class Stop(NamedTuple):
    """A task, or a team's time at its base outside its hours."""

    span: Span
    begins: int | None
    ends: int | None
    """Locations. Both are None where the team stays wherever it is."""
    task: int | None = None
    fixed: bool = True
    """A fact, or time at the base."""


class Leg(NamedTuple):
    """The way to a stop. It lies between the end of `after` and the start of `to`."""

    team: int
    source: Stop
    """The last stop that has a location."""
    after: Stop
    to: Stop
    minutes: int


def stop_of(problem: Problem, task: int, start: int) -> Stop:
    return _stop(problem, task, problem.tasks[task].span(start))


def _stop(problem: Problem, task: int, span: Span) -> Stop:
    at = problem.tasks[task]
    return Stop(span, *problem.travel.ends(at.locations), task, at.fact is not None)


def fixed_stops(problem: Problem) -> dict[int, list[Stop]]:
    """By team, the stops of every schedule. Those that overlap, as facts may, count as one."""
    stops: dict[int, list[Stop]] = defaultdict(list)
    for index, team in enumerate(problem.teams):
        if team.base in problem.travel.rows:
            stops[index] = [Stop(off, team.base, team.base) for off in subtract([_ALWAYS], team.hours)]
    for index, task in enumerate(problem.tasks):
        if task.fact is not None:
            for doer in task.fact.teams:
                stops[doer].append(stop_of(problem, index, task.fact.start))
    return defaultdict(list, {team: _joined(own) for team, own in stops.items()})


def routes(problem: Problem, schedule: Schedule) -> dict[int, list[Stop]]:
    """By team, all its stops in order of time."""
    return problem.recall(("routes", *schedule), lambda: _routes(problem, schedule))


def _routes(problem: Problem, schedule: Schedule) -> dict[int, list[Stop]]:
    fixed = problem.recall("fixed stops", lambda: fixed_stops(problem))
    found = defaultdict(list, {team: list(stops) for team, stops in fixed.items()})
    for index, slot in enumerate(schedule):
        if slot is not None and problem.tasks[index].fact is None:
            stop = _stop(problem, index, problem.tasks[index].during(slot))
            for team in slot.teams:
                found[team].append(stop)
    return {team: sorted(found[team], key=lambda stop: stop.span) for team in sorted(found)}


def legs(problem: Problem, schedule: Schedule) -> Iterator[Leg]:
    """Those that take time, team by team and in order of time."""
    if not problem.travel:
        return
    for team, stops in routes(problem, schedule).items():
        source = after = None
        for stop in stops:
            if source and after and (minutes := problem.travel.between(source.ends, stop.begins)):
                yield Leg(team, source, after, stop, minutes)
            source, after = source if stop.ends is None else stop, stop


def _joined(stops: list[Stop]) -> list[Stop]:
    joined: list[Stop] = []
    for stop in sorted(stops, key=lambda stop: stop.span):
        if not joined or joined[-1].span.end <= stop.span.start:
            joined.append(stop)
            continue
        first = joined[-1]
        outlasts = stop.ends is not None and stop.span.end >= first.span.end
        last = stop if outlasts or first.ends is None else first
        span = Span(first.span.start, max(first.span.end, stop.span.end))
        joined[-1] = Stop(span, stop.begins if first.begins is None else first.begins, last.ends, last.task)
    return joined
