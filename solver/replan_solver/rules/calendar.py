"""Who may do a task, and when: skills, its window and lateness, hours, outages, closures and reserves."""

from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import replace

from replan_solver.model.problem import Outage, Problem, Schedule, Slot, Task
from replan_solver.model.spans import FOREVER, Span, merge
from replan_solver.rules.factors import Factor, Kind, Scene, edit
from replan_solver.rules.posting import Posting
from replan_solver.rules.violations import Checking, Rule, Violation, causes_of

GRACE = 60
"""The most minutes by which the alternative that trades lateness for a dropped task lets a task pass its window."""
_FEW_OUTAGES = 3


def team_outages(problem: Problem, team: int) -> tuple[Outage, ...]:
    """The team's absences, and the breakdowns of its own vehicle."""
    vehicle = problem.teams[team].vehicle
    return problem.teams[team].outages + (() if vehicle is None else problem.vehicles[vehicle].outages)


def with_grace(problem: Problem) -> Problem:
    """Every task may end `GRACE` minutes later, and is late from the same minute as before."""

    def later(task: Task) -> Task:
        return task if task.fact else replace(task, latest=task.latest + GRACE, due=task.on_time_end)

    return replace(problem, tasks=tuple(map(later, problem.tasks)))


def overdue(problem: Problem, schedule: Schedule) -> tuple[int, ...]:
    """The tasks that start or end after their window."""
    rows = enumerate(zip(problem.tasks, schedule, strict=True))
    return tuple(index for index, (task, slot) in rows if slot and not task.fact and past_its_window(task, slot))


def past_its_window(task: Task, slot: Slot) -> int:
    """By how many minutes."""
    return max(0, slot.start - task.latest, task.end(slot) - task.last_end)


def team_is_able(c: Checking) -> Iterator[Violation]:
    for index, task, slot in c.seats_ahead:
        if slot.team not in task.teams:
            yield Violation(Rule.COMPATIBLE_TEAM, (index,), f"{c.team(slot.team)} may not do {task.name}.")


def start_is_in_the_window(c: Checking) -> Iterator[Violation]:
    for index, task, slot in c.ahead:
        latest = task.latest + (GRACE if index in c.overdue else 0)
        if not task.earliest <= slot.start <= latest:
            side, limit = ("before", task.earliest) if slot.start < task.earliest else ("after", latest)
            text = f"{task.name} starts at {c.time(slot.start)}, but may not start {side} {c.time(limit)}."
            yield Violation(Rule.WINDOW, (index,), text)
        elif slot.pause and task.end(slot) > (end := task.last_end + latest - task.latest):
            text = f"{c.run(task, slot)} pauses, but may not end after {c.time(end)}."
            yield Violation(Rule.WINDOW, (index,), text)


def team_is_at_work(c: Checking) -> Iterator[Violation]:
    known: dict[int, tuple[list[Span], _Outages]] = {}
    for index, task, slot in c.seats_ahead:
        if slot.team not in known:
            known[slot.team] = merge(c.problem.teams[slot.team].hours), _Outages(team_outages(c.problem, slot.team))
        span, team, (stretches, outages) = task.during(slot), c.problem.teams[slot.team], known[slot.team]
        begun = bisect_left(stretches, (span.start + 1,))
        if slot.pause:
            inside = all(any(low <= at < high for low, high in stretches) for at in (span.start, span.end - 1))
        else:
            inside = begun > 0 and stretches[begun - 1].covers(span)
        if not inside:
            text = f"{c.run(task, slot)} lies outside the working hours of {team.name}."
            yield Violation(Rule.WORKING_HOURS, (index,), text)
        for outage in outages.during(span):
            state = "is away" if outage in team.outages else "is without its vehicle"
            text = f"{c.run(task, slot)} needs {team.name}, which {state} {_during(c, outage)}."
            yield Violation(Rule.TEAM_OUTAGE, (index,), text, causes_of([outage]))


def locations_are_open(c: Checking) -> Iterator[Violation]:
    locations = c.problem.locations
    closed = {place: _Outages(location.closures) for place, location in enumerate(locations) if location.closures}
    for index, task, slot in c.ahead if closed else ():
        for place in filter(closed.__contains__, task.locations):
            for closure in closed[place].during(task.during(slot)):
                text = f"{c.run(task, slot)} is at {locations[place].name}, which is closed {_during(c, closure)}."
                yield Violation(Rule.CLOSURE, (index,), text, causes_of([closure]))


def reserve_is_called_in(c: Checking) -> Iterator[Violation]:
    for index, task, slot in c.seats_ahead:
        if c.problem.teams[slot.team].reserve and slot.team not in c.called_in:
            text = f"{task.name} is given to {c.team(slot.team)}, a reserve team that is not called in."
            yield Violation(Rule.RESERVE, (index,), text)


def post(m: Posting) -> None:
    """A task starts in the start domain of each of its teams, which holds pins and the past too."""
    for task, teams in m.on.items():
        for team, on in teams.items():
            if (starts := m.domains.starts[task][team]) != m.starts[task]:
                m.starts_within(task, starts, on)


def factors(s: Scene) -> Iterator[Factor]:
    teams = s.problem.teams
    at_work = {w for w, team in enumerate(teams) if not team.reserve and any(map(s.reach.overlaps, team.hours))}
    for tasks in s.alike(lambda task: not at_work <= task.teams and (task.teams, task.skills)):
        yield Factor(Kind.SKILLS, edit("tasks", tasks, teams=frozenset(range(len(teams)))), tasks)
    for index, task in s.tasks.items():
        if task.earliest > task.latest:
            yield Factor(Kind.WINDOW, edit("tasks", [index], latest=task.earliest), (index,))
    able = sorted(team for team in at_work if any(team in task.teams for task in s.tasks.values()))
    for team in able:
        if not any(span.covers(s.reach) for span in merge(teams[team].hours)):
            yield Factor(Kind.WORKING_HOURS, edit("teams", [team], hours=(Span(-FOREVER, FOREVER),)), holder=team)
    yield from s.outages(Kind.ABSENCE, "teams", able)
    places = sorted({place for task in s.tasks.values() for place in task.locations})
    yield from s.outages(Kind.CLOSURE, "locations", places, "closures")


class _Outages:
    """A long horizon has many, and most tasks meet none."""

    def __init__(self, outages: tuple[Outage, ...]) -> None:
        self._outages = outages
        self._covered = merge(outage.span for outage in outages) if len(outages) > _FEW_OUTAGES else None

    def during(self, span: Span) -> list[Outage]:
        if self._covered is not None:
            begun = bisect_left(self._covered, (span.end,))
            if not (begun and self._covered[begun - 1].overlaps(span)):
                return []
        return [outage for outage in self._outages if outage.span.overlaps(span)]


def _during(c: Checking, outage: Outage) -> str:
    span = outage.span
    ends = (c.time(span.start), "further notice") if span.end >= FOREVER else c.problem.timeline.labels(*span)
    return f"from {ends[0]} {'until' if span.end >= FOREVER else 'to'} {ends[1]}" + (
        f" ({outage.reason})" if outage.reason else ""
    )
