"""The alternative that calls in reserve teams, where that saves a task."""

from replan_solver.deadline import Deadline
from replan_solver.measures import Order
from replan_solver.problem import Problem, Schedule
from replan_solver.repair.alternatives import checked
from replan_solver.repair.result import Alternative
from replan_solver.repair.search.layout import Layout
from replan_solver.repair.search.searcher import Searcher
from replan_solver.rules.domains import outline

_TEAMS_TRIED = 3
_CHUNK = 200


def candidates(problem: Problem, schedule: Schedule) -> list[int]:
    """Reserve teams, by how many dropped tasks each could do at all. Of teams that look alike, only the first."""
    dropped = [task for task, slot in enumerate(schedule) if slot is None]
    reserves = [index for index, team in enumerate(problem.teams) if team.reserve]
    if not dropped or not reserves:
        return []
    rules = outline(problem, reserves)
    offers = [rules.starts(task) for task in dropped]
    distinct: dict[object, int] = {}
    for team in reserves:
        distinct.setdefault((rules.free[team], tuple(team in able for able in rules.able)), team)
    could = {team: sum(team in offered for offered in offers) for team in distinct.values()}
    helpful = sorted((team for team in could if could[team]), key=lambda team: -could[team])
    # A team that can do no dropped task may still free one that can.
    return (helpful or list(could) if any(offers) else [])[:_TEAMS_TRIED]


def call_in(
    problem: Problem, order: Order, schedule: Schedule, deadline: Deadline, seed: int, steps: int
) -> Alternative | None:
    """The best schedule found with one more team. It may be no better than `schedule`, from which it starts."""
    searchers = []
    for team in candidates(problem, schedule):
        if deadline.passed():
            break
        layout = Layout(outline(problem, (team,)))
        searcher = Searcher(layout, [order], seed)
        searcher.absorb(*layout.encode(schedule))
        searcher.advance(_CHUNK, polish=False)
        searchers.append((searcher, layout, team))
    if not searchers:
        return None
    searcher, layout, team = min(searchers, key=lambda entry: entry[0].key(0))
    taken = -1
    while taken != searcher.steps < steps and not deadline.passed():
        taken = searcher.steps
        searcher.advance(_CHUNK)
    searcher.tidy()
    found = layout.decode(*searcher.best(0)[1:])
    used = any(slot and slot.team == team for slot in found)
    return checked(problem, found, called_in=(team,)) if used else None
