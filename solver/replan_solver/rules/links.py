"""Links order two tasks, or hold them a certain time apart. A task that needs another is dropped with it."""

from collections.abc import Collection, Iterable, Iterator
from typing import Any

from replan_solver.model.problem import Link, Problem, Schedule
from replan_solver.model.spans import FOREVER
from replan_solver.rules.factors import Factor, Kind, Scene, edit
from replan_solver.rules.posting import Posting
from replan_solver.rules.violations import Checking, Rule, Violation, in_minutes


def lags(problem: Problem, link: Link) -> tuple[int, int]:
    """The least and the most minutes from the first task's start to the second's. FOREVER where there is no most."""
    least = problem.lag(link)
    return least, FOREVER if link.most is None else least - link.least + link.most


def sure_lags(problem: Problem, link: Link) -> tuple[int, int]:
    """Those of its `lags` that hold however the tasks pause."""
    least, most = lags(problem, link)
    return (
        -FOREVER if link.to_end and problem.tasks[link.second].may_pause else least,
        FOREVER if link.from_end and problem.tasks[link.first].may_pause else most,
    )


def precedences(problem: Problem, links: Iterable[Link]) -> Iterator[tuple[int, int, int]]:
    """Two tasks, and the least minutes from the first one's start to the second's. A most is a least the other way."""
    for link in links:
        least, most = sure_lags(problem, link)
        if least > -FOREVER:
            yield link.first, link.second, least
        if most < FOREVER:
            yield link.second, link.first, -most


def keeps_apart(problem: Problem, link: Link, first_start: int, second_start: int) -> bool:
    least, most = sure_lags(problem, link)
    return least <= second_start - first_start <= most


def live_links(problem: Problem) -> list[Link]:
    """A link lapses once its second task has begun, unless that may start before the first, which is still to come."""
    tasks = problem.tasks
    return [
        link
        for link in problem.links
        if tasks[link.second].fact is None or (tasks[link.first].fact is None and lags(problem, link)[0] < 0)
    ]


def with_needed(tasks: Iterable[int], needs: Collection[Link]) -> set[int]:
    """`tasks`, and all that must be done for their sake."""
    found = set(tasks)
    while more := {link.first for link in needs if link.second in found} - found:
        found |= more
    return found


def with_dependants(tasks: Iterable[int], needs: Collection[Link]) -> set[int]:
    """`tasks`, and all that are dropped with them."""
    return with_needed(tasks, [Link(link.second, link.first) for link in needs])


def links_hold(c: Checking) -> Iterator[Violation]:
    for link in live_links(c.problem):
        first, second, pair = c.problem.tasks[link.first], c.problem.tasks[link.second], (link.first, link.second)
        before, after = c.schedule[link.first], c.schedule[link.second]
        if after and not before and link.needs:
            yield Violation(Rule.NEEDS, (link.second,), f"{second.name} needs {first.name}, which is dropped.")
        if not (before and after):
            continue
        apart = c.problem.apart(link, before, after)
        if apart < link.least or (link.most is not None and apart > link.most):
            demand = "wait for the end of" if link.plain else demand_of(link)
            text = f"{c.run(second, after)} must {demand} {c.run(first, before)}."
            yield Violation(Rule.AFTER if link.plain else Rule.TIMED_LINK, pair, text)
        if link.other_team and (both := {*before.teams} & {*after.teams}):
            text = f"{first.name} and {second.name} need different teams, and {c.team(min(both))} has both."
            yield Violation(Rule.TIMED_LINK, pair, text)


def demand_of(link: Link) -> str:
    """What the second task must do, up to the first one's name: "start 5 to 20 minutes after the end of"."""

    def offset(minutes: int) -> str:
        return f"{in_minutes(abs(minutes))} {'after' if minutes > 0 else 'before'}" if minutes else "at"

    if link.most is None:
        when = f"no sooner than {offset(link.least)}".removesuffix(" at")
    elif link.most == link.least:
        when = offset(link.least)
    elif link.least >= 0:
        when = f"{link.least} to {offset(link.most)}" if link.least else f"within {offset(link.most)}"
    else:
        when = f"between {offset(link.least)} and {offset(link.most)}".removesuffix(" at")
    return f"{'end' if link.to_end else 'start'} {when} the {'end' if link.from_end else 'start'} of"


def post(m: Posting) -> None:
    for link in m.domains.links:
        first, second = link[:2]
        if link.needs and second in m.done:
            m.model.add_bool_or(~m.done[second], m.done.get(first, False))
        if first not in m.done or second not in m.done:
            continue
        source: Any = m.end(first) if link.from_end else m.start[first]
        apart = (m.end(second) if link.to_end else m.start[second]) - source
        if not isinstance(apart, int):
            m.model.add(apart >= link.least).only_enforce_if(m.done[first], m.done[second])
            if link.most is not None:
                m.model.add(apart <= link.most).only_enforce_if(m.done[first], m.done[second])
        elif apart < link.least or (link.most is not None and apart > link.most):
            m.model.add_bool_or(~m.done[first], ~m.done[second])
        for team in sorted(m.on[first].keys() & m.on[second].keys()) if link.other_team else ():
            m.model.add_bool_or(~m.on[first][team], ~m.on[second][team])


def ties(problem: Problem, schedule: Schedule, tasks: Collection[int]) -> Iterator[int]:
    return (task for link in problem.links if link.first in tasks or link.second in tasks for task in link[:2])


def factors(s: Scene) -> Iterator[Factor]:
    for link in live_links(s.problem):
        if {task in s.tasks for task in link[:2] if not s.problem.tasks[task].fact} == {True}:
            same = [index for index, other in enumerate(s.problem.links) if other == link]
            kind = Kind.LINK if link._replace(other_team=False).plain else Kind.TIMED_LINK
            kind = Kind.NEEDS if link.needs and link.first in s.tasks else kind
            yield Factor(kind, edit("links", same, needs=False, least=-FOREVER, most=None), link[:2], None, link)
            if link.other_team:
                yield Factor(Kind.OTHER_TEAM, edit("links", same, other_team=False), link[:2])
