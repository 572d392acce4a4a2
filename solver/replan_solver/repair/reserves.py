"""The alternative that calls in reserve teams, where that saves a task."""

from replan_solver.deadline import Deadline
from replan_solver.model.measures import measure
from replan_solver.model.orders import Order
from replan_solver.model.problem import Problem, Schedule
from replan_solver.model.repairs import Alternative
from replan_solver.rules.alternatives import checked
from replan_solver.rules.domains import outline
from replan_solver.search.layout import Layout
from replan_solver.search.searcher import Searcher

_TEAMS_TRIED = 3
_CHUNK = 200


def candidates(problem: Problem, schedule: Schedule) -> list[int]:
    """The likeliest reserve teams. Of teams that look alike, only the first."""
    dropped = [task for task, slot in enumerate(schedule) if slot is None]
    reserves = [index for index, team in enumerate(problem.teams) if team.reserve]
    if not dropped or not reserves:
        return []
    rules = outline(problem, reserves)
    offers = [rules.starts(task) for task in dropped]
    distinct: dict[object, int] = {}
    for team in reserves:
        distinct.setdefault((rules.free[team], tuple(team in able for able in rules.able)), team)

    def promise(team: int) -> tuple[int, int]:
        # A team that can do no dropped task may still free one that can, the more so the more it is able to do.
        return sum(team in offered for offered in offers), sum(team in able for able in rules.able)

    working = [team for team in distinct.values() if rules.free[team] and any(offers)]
    return sorted(working, key=promise, reverse=True)[:_TEAMS_TRIED]


def call_in(
    problem: Problem, order: Order, schedule: Schedule, deadline: Deadline, seed: int, steps: int
) -> Alternative | None:
    """A schedule with one more team that saves a task which `schedule` drops, if one is found in about `steps`."""
    searches: list[tuple[Searcher, Layout, int]] = []
    for team in () if deadline.passed() else candidates(problem, schedule):
        layout = Layout(outline(problem, (team,)))
        searches.append((Searcher(layout, [order], seed), layout, team))
        searches[-1][0].absorb(*layout.encode(schedule))
        searches[-1][0].advance(_CHUNK, polish=False)
        if deadline.passed():
            break
    if not searches:
        return None
    loss, turns = measure(problem, schedule).loss, steps // _CHUNK
    for turn in range(turns):
        leader = min((searcher for searcher, _, _ in searches), key=lambda searcher: searcher.key(0))
        if deadline.passed():
            break
        if leader.key(0)[0] < loss:
            leader.advance(_CHUNK)
        else:
            searches[turn % len(searches)][0].advance(_CHUNK, polish=False)
    searcher, layout, team = min(searches, key=lambda search: search[0].key(0))
    searcher.tidy()
    found = layout.decode(*searcher.best(0)[1:])
    used = any(slot and slot.team == team for slot in found)
    return checked(problem, found, called_in=(team,)) if used and searcher.key(0)[0] < loss else None
