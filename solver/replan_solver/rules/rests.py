"""Goes through each team's day, and finds where its breaks fall and its tasks pause. A schedule need not say."""

from collections import defaultdict
from collections.abc import Iterator
from functools import lru_cache
from heapq import heapify, heappop, heappush
from operator import attrgetter
from typing import NamedTuple

from replan_solver.model.problem import Problem, Schedule, Slot, Team
from replan_solver.model.routes import routes
from replan_solver.model.spans import FOREVER, Span, intersect, subtract
from replan_solver.rules.resuming import Chain, Rest, chains, end_of


class Taken(NamedTuple):
    span: Span
    rest: int
    """Its place among the team's rests."""
    task: int | None = None
    """The task that pauses for it."""


class Visit(NamedTuple):
    """A stop, as the breaks see it."""

    leaves: int
    """The team must be free by then, to get there."""
    span: Span
    task: int | None
    work: int = 0
    """The task's duration where it may pause, and else 0."""
    least_end: int = -FOREVER


class Day(NamedTuple):
    faults: int = 0
    paused: int = 0
    sum_of_starts: int = 0
    """Of the ways to spend a day, the best has the least of these three."""
    taken: tuple[Taken, ...] = ()
    missed: tuple[int, ...] = ()
    """Rests."""
    pauses: tuple[tuple[int, int], ...] = ()
    """Each task that may pause, with the minutes."""
    unexplained: tuple[int, ...] = ()
    """Tasks whose given pause is not made of gaps and rests."""


_cost = attrgetter("faults", "paused", "sum_of_starts")


def owed(problem: Problem) -> dict[int, tuple[Rest, ...]]:
    """By team, the breaks for which its hours, its absences and the facts leave room. The others lapse."""

    def derive() -> dict[int, tuple[Rest, ...]]:
        fixed = visits(problem, ())
        return {index: _owed(team, fixed[index]) for index, team in enumerate(problem.teams) if team.breaks}

    return problem.recall("owed", derive) if problem.has_breaks else {}


def days(problem: Problem, schedule: Schedule, *, infer: bool = False) -> dict[int, Day]:
    """For the teams with breaks, or with a task that may pause. With `infer`, the slots' own pauses do not count."""
    return problem.recall(("days", infer, *schedule), lambda: _days(problem, schedule, infer))


def _days(problem: Problem, schedule: Schedule, infer: bool) -> dict[int, Day]:
    rests = owed(problem)
    pausing = (slot.team for task, slot in zip(problem.tasks, schedule, strict=True) if slot and task.may_pause)
    teams = sorted({*rests, *pausing})
    stops = visits(problem, schedule, infer=infer) if teams else {}
    return {team: _sweep(chains(problem, team), rests.get(team, ()), stops[team], infer) for team in teams}


def arranged(problem: Problem, schedule: Schedule) -> Schedule:
    """With each task paused as its team's gaps and breaks demand, and no longer."""
    if not any(task.resumable for task in problem.tasks):
        return schedule
    pauses = dict(pause for day in days(problem, schedule, infer=True).values() for pause in day.pauses)
    return tuple(
        slot._replace(pause=pauses.get(task, 0)) if slot and slot.pause != pauses.get(task, 0) else slot
        for task, slot in enumerate(schedule)
    )


def pauses_of(problem: Problem, task: int, slot: Slot, day: Day) -> list[Span]:
    gaps = subtract([problem.tasks[task].during(slot)], problem.teams[slot.team].hours) if slot.pause else []
    return sorted([*gaps, *(taken.span for taken in day.taken if taken.task == task)])


def visits(problem: Problem, schedule: Schedule, *, infer: bool = False) -> dict[int, tuple[Visit, ...]]:
    found: dict[int, tuple[Visit, ...]] = defaultdict(tuple)
    least = _least_ends(problem, schedule) if infer else {}
    for team, stops in routes(problem, schedule).items():
        own, place = [], None
        for stop in stops:
            visit = Visit(stop.span.start - problem.travel.between(place, stop.begins), stop.span, stop.task)
            if stop.task is not None and (task := problem.tasks[stop.task]).may_pause:
                span = task.span(stop.span.start) if infer else stop.span
                visit = Visit(visit.leaves, span, stop.task, task.duration, least.get(stop.task, -FOREVER))
            own.append(visit)
            place = place if stop.ends is None else stop.ends
        found[team] = tuple(own)
    return found


def _least_ends(problem: Problem, schedule: Schedule) -> dict[int, int]:
    """A link may keep a task from ending too soon, and a pause is then the way to meet it."""
    least: dict[int, int] = {}
    for link in problem.links:
        if not link.plain and (first := schedule[link.first]) and (second := schedule[link.second]):
            source = first.start + link.from_end * problem.tasks[link.first].duration
            target = second.start + link.to_end * problem.tasks[link.second].duration
            if link.to_end:
                least[link.second] = max(least.get(link.second, -FOREVER), source + link.least)
            if link.from_end and link.most is not None:
                least[link.first] = max(least.get(link.first, -FOREVER), target - link.most)
    return least


@lru_cache(maxsize=1024)
def _owed(team: Team, fixed: tuple[Visit, ...]) -> tuple[Rest, ...]:
    taken = [*(outage.span for outage in team.outages), *(visit.span for visit in fixed)]
    free, rests = subtract(team.regular_hours, taken), []
    for number, (earliest, latest, duration) in enumerate(team.breaks):
        rooms = intersect(free, [Span(earliest, latest + duration)])
        if starts := tuple(Span(start, end - duration + 1) for start, end in rooms if end - start >= duration):
            rests.append(Rest(number, duration, starts))
    missed = _sweep((), tuple(rests), fixed, False).missed
    return tuple(rest for index, rest in enumerate(rests) if index not in missed)


_Days = dict[tuple[int, int], Day]
"""By the minute from which the team is free and, as bits, the rests that are taken or missed: the best way there."""


@lru_cache(maxsize=1024)
def _sweep(hours: tuple[Chain, ...], rests: tuple[Rest, ...], stops: tuple[Visit, ...], infer: bool) -> Day:
    states: _Days = {(-3 * FOREVER, 0): Day()}
    route = (*stops, Visit(3 * FOREVER, Span(3 * FOREVER, 3 * FOREVER), None))
    for index, visit in enumerate(route):
        after: _Days = {}
        for (free, settled), day in _in_gap(rests, states, visit.leaves).items():
            if not visit.work:
                _keep(after, rests, max(free, visit.span.end), settled, day)
                continue
            ways = list(_pausing(hours, rests, visit, settled))
            if infer:
                ways = [(end, run) for end, run in ways if not run or end <= route[index + 1].leaves]
            elif not (ways := [(end, run) for end, run in ways if end == visit.span.end]):
                unexplained = day._replace(faults=day.faults + 2, unexplained=(*day.unexplained, visit.task or 0))
                _keep(after, rests, max(free, visit.span.end), settled, unexplained)
            for end, run in ways:
                pause = end - visit.span.start - visit.work
                paused = _with(day, run)._replace(
                    faults=day.faults + (end < visit.least_end),
                    paused=day.paused + pause,
                    pauses=(*day.pauses, (visit.task or 0, pause)),
                )
                _keep(after, rests, max(free, end), settled | sum(1 << taken.rest for taken in run), paused)
        states = after
    return min(states.values(), key=_cost)


def _in_gap(rests: tuple[Rest, ...], states: _Days, until: int) -> _Days:
    """`states`, and all that taking rests before `until` makes of them."""
    waiting = list(states)
    heapify(waiting)
    while waiting:
        free, settled = heappop(waiting)
        day = states[free, settled]
        ahead = (_soonest(rests, rest, free) for rest in range(len(rests)) if not settled >> rest & 1)
        fitting = [taken for taken in ahead if taken and taken.span.end <= until]
        for taken in fitting:
            # Nothing is gained by waiting for one rest while another could be over.
            if all(taken.span.start < other.span.end for other in fitting):
                count = len(states)
                key = _keep(states, rests, taken.span.end, settled | 1 << taken.rest, _with(day, [taken]))
                if len(states) > count:
                    heappush(waiting, key)
    return states


def _pausing(
    hours: tuple[Chain, ...], rests: tuple[Rest, ...], visit: Visit, settled: int
) -> Iterator[tuple[int, list[Taken]]]:
    """The ends that a task can have, each with the rests that it then pauses for."""
    start = visit.span.start
    end = end_of(hours, start, visit.work)
    yield start + visit.work if end is None else end, []
    for first in range(len(rests) if visit.work > 1 else 0):
        run, free, minutes = list[Taken](), start + 1, visit.work
        for rest in range(first, len(rests)):
            taken = None if settled >> rest & 1 else _soonest(rests, rest, free, visit.task)
            end = end_of(hours, start, minutes := minutes + rests[rest].duration)
            if taken is None or end is None or end <= taken.span.end:
                break
            run, free = [*run, taken], taken.span.end
            yield end, run


def _soonest(rests: tuple[Rest, ...], rest: int, free: int, task: int | None = None) -> Taken | None:
    for low, high in rests[rest].starts:
        if high > free:
            return Taken(Span(max(low, free), max(low, free) + rests[rest].duration), rest, task)
    return None


def _with(day: Day, run: list[Taken]) -> Day:
    starts = day.sum_of_starts + sum(taken.span.start for taken in run)
    return day._replace(sum_of_starts=starts, taken=(*day.taken, *run)) if run else day


def _keep(states: _Days, rests: tuple[Rest, ...], free: int, settled: int, day: Day) -> tuple[int, int]:
    for index, rest in enumerate(rests):
        if rest.starts[-1].end <= free and not settled >> index & 1:
            settled, day = settled | 1 << index, day._replace(faults=day.faults + 2, missed=(*day.missed, index))
    states[free, settled] = min(day, states.get((free, settled), day), key=_cost)
    return free, settled
