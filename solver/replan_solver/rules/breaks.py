"""A team takes each of its breaks whole and inside its window, between two stops or while a task pauses for it."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from replan_solver.model.problem import Break, Problem, Schedule
from replan_solver.rules.factors import Factor, Kind, Scene, edit
from replan_solver.rules.posting import Posting, Resting
from replan_solver.rules.rests import days, owed, visits
from replan_solver.rules.violations import Checking, Rule, Violation, causes_of, in_minutes


def breaks_are_taken(c: Checking) -> Iterator[Violation]:
    """And nothing pauses but for a break or a gap."""
    problem, paused = c.problem, [index for index, _, slot in c.ahead if slot.pause]
    found = days(problem, c.schedule) if paused or problem.has_breaks else {}
    unexplained = {task for day in found.values() for task in day.unexplained}
    for index in paused:
        if (slot := c.schedule[index]) and (index in unexplained or not problem.tasks[index].may_pause):
            text = f"{c.run(problem.tasks[index], slot)} cannot pause for {in_minutes(slot.pause)}."
            yield Violation(Rule.PAUSE, (index,), text)
    for team, rest in ((team, rest) for team, day in found.items() for rest in day.missed):
        given = problem.teams[team].breaks[owed(problem)[team][rest].number]
        stops = visits(problem, c.schedule)[team]
        own = {visit.task: visit for visit in stops if visit.task is not None and not problem.tasks[visit.task].fact}
        near = [task for task, at in own.items() if given.window.overlaps(at.span._replace(start=at.leaves))] or own
        names = ", ".join(problem.tasks[task].name for task in near)
        text = f"{c.team(team)} has no time for its {described(problem, given)}, beside {names}."
        absences = (outage for outage in problem.teams[team].outages if outage.span.overlaps(given.window))
        yield Violation(Rule.BREAK, tuple(near), text, causes_of(absences))


def described(problem: Problem, given: Break) -> str:
    start, end = problem.timeline.labels(*given.window)
    if given.earliest == given.latest:
        return f"break from {start} to {end}"
    return f"break of {in_minutes(given.duration)} between {start} and {end}"


def lapsed(problem: Problem) -> Iterator[tuple[int, Break]]:
    """Each break that no schedule has room for, with its team."""
    for team, rests in owed(problem).items():
        numbers = {rest.number for rest in rests}
        yield from ((team, given) for number, given in enumerate(problem.teams[team].breaks) if number not in numbers)


def begun_by(problem: Problem, schedule: Schedule, minute: int) -> Problem:
    """With each break fixed that `schedule` has begin before `minute`, between two stops. A reserve has begun none."""
    teams, rests = list(problem.teams), owed(problem)
    for team, day in days(problem, schedule, infer=True).items() if rests else ():
        breaks = list(teams[team].breaks)
        for span, rest, task in day.taken:
            if task is None and span.start < minute and not teams[team].reserve:
                breaks[rests[team][rest].number] = Break(span.start, span.start, span.end - span.start)
        teams[team] = replace(teams[team], breaks=tuple(sorted(breaks)))
    return replace(problem, teams=tuple(teams))


def moved_away(problem: Problem, before: Schedule, after: Schedule) -> Iterator[int]:
    """The starts of the breaks in `before` for which `after` has no room there. A reserve is taking none."""
    if not problem.has_breaks:
        return
    stops = visits(problem, after)
    for team, day in days(problem, before).items():
        if problem.teams[team].reserve:
            continue
        busy = [visit.span._replace(start=visit.leaves) for visit in stops[team]]
        yield from (span.start for span, _, task in day.taken if task is None and any(map(span.overlaps, busy)))


def post(m: Posting) -> None:
    """Fills `m.breaks`, which `sequence.post` keeps apart from the team's tasks and ways."""
    working = {team for teams in m.on.values() for team in teams} if m.problem.has_breaks else ()
    for team in sorted(working):
        for index, rest in enumerate(m.domains.outline.rests.get(team, ())):
            apart = m.model.new_bool_var("")
            m.model.add_exactly_one([apart, *m.hosts[team, index]])
            m.breaks[team].append(Resting(rest.starts, rest.duration, m.start_among(rest.starts), apart))


def factors(s: Scene) -> Iterator[Factor]:
    def without(team: int, gone: Break, problem: Problem) -> Problem:
        left = tuple(given for given in problem.teams[team].breaks if given != gone)
        return edit("teams", [team], breaks=left)(problem)

    for index, team in enumerate(s.problem.teams):
        if team.breaks and not team.reserve and any(index in task.teams for task in s.tasks.values()):
            # With travel a break can hold a team up long before, and one break can push another.
            near = any(given.window.overlaps(s.reach) for given in team.breaks) or s.problem.travel
            for given in team.breaks if near else ():
                yield Factor(Kind.BREAK, partial(without, index, given), (), index, given)
