"""Alternatives that save a task by giving something up: they call in a reserve team, or let tasks end too late."""

from collections.abc import Collection, Iterable

from replan_solver.deadline import Deadline
from replan_solver.exact.ledger import Ledger, values_of
from replan_solver.model.measures import Measure, measure
from replan_solver.model.orders import Order
from replan_solver.model.problem import Problem, Schedule
from replan_solver.model.repairs import Alternative
from replan_solver.portfolio.leeway import SAVING
from replan_solver.rules.alternatives import checked
from replan_solver.rules.calendar import overdue, with_grace
from replan_solver.rules.domains import Outline, outline
from replan_solver.rules.factors import edit
from replan_solver.search.layout import Layout
from replan_solver.search.searcher import Searcher

_TEAMS_TRIED = 3
_CHUNK = 200
_TURNS = 50
_TURNS_A_TASK = 2
FEW_TASKS = 30
_BEFORE_CP_SAT = 0.2
"""Of the time, for so few tasks: what the search has not saved by then, it seldom saves later."""
_ALL_TASKS = 12
"""A width at which an attempt leaves out no task."""


def call_in(problem: Problem, order: Order, schedule: Schedule, seed: int, deadline: Deadline) -> Alternative | None:
    """A schedule with one more team that saves a task which `schedule` drops, or with several where it takes that."""
    reserves = _likely_reserves(problem, schedule)

    def search(choices: Iterable[Collection[int]], until: Deadline) -> Schedule | None:
        return _search((outline(_on_duty(problem, teams)) for teams in choices), order, schedule, seed, until)

    everyone = [index for index, team in enumerate(problem.teams) if team.reserve]
    found = search(([team] for team in reserves[:_TEAMS_TRIED]), deadline.share(0.6 if len(everyone) > 1 else 1))
    if found is None and reserves and len(everyone) > 1 and (found := search([everyone], deadline.share(0.5))):
        used = sorted(_called_in(problem, found), key=lambda team: problem.teams[team].id)
        found = search(([team] for team in used if len(used) > 1), deadline) or found
    return None if found is None else checked(problem, found, called_in=_called_in(problem, found))


def _on_duty(problem: Problem, teams: Collection[int]) -> Problem:
    return edit("teams", teams, reserve=False)(problem)


def _called_in(problem: Problem, found: Schedule) -> tuple[int, ...]:
    teams = {team for task, at in zip(problem.tasks, found, strict=True) if at and not task.fact for team in at.teams}
    return tuple(team for team in teams if problem.teams[team].reserve)


def end_late(problem: Problem, order: Order, schedule: Schedule, seed: int, deadline: Deadline) -> Alternative | None:
    """A schedule that saves a task by letting some end past their windows, and by as little as it finds."""
    if None not in schedule:
        return None
    punctual = Order(order.name, tuple(dict.fromkeys((Measure.DROPPED, Measure.LATENESS, *order.measures))))
    found = _search([outline(with_grace(problem))], punctual, schedule, seed, deadline)
    return None if found is None else checked(problem, found, overdue=overdue(problem, found))


def _search(looser: Iterable[Outline], order: Order, start: Schedule, seed: int, deadline: Deadline) -> Schedule | None:
    """The looser problems take turns until one saves a task, and that one gets the rest. The first always has one."""
    searchers: list[Searcher] = []
    for rules in looser:
        if not (searchers and deadline.passed()) and not deadline.cancelled():
            searchers.append(searcher := Searcher(Layout(rules), [order], seed))
            searcher.absorb(searcher.layout.encode(start))
            searcher.advance(_CHUNK, polish=False)
    if not searchers:
        return None
    loss = measure(searchers[0].layout.problem, start).loss
    turns = min(_TURNS, _TURNS_A_TASK * len(searchers[0].layout.tasks))
    few = len(searchers) == 1 and len(searchers[0].layout.tasks) <= FEW_TASKS
    first_saved_by = deadline.share(_BEFORE_CP_SAT) if few else deadline
    for turn in range(turns + 1):
        leader = min(searchers, key=lambda searcher: searcher.key(0))
        saved = leader.key(0)[0] < loss
        if turn == turns or (deadline if saved else first_saved_by).passed():
            break
        (leader if saved else searchers[turn % len(searchers)]).advance(_CHUNK, polish=saved)
    if few and not (saved or leader.content) and (better := _exactly(leader.layout.rules, start, deadline)):
        leader.absorb(leader.layout.encode(better))
        leader.advance(turns * _CHUNK)
    leader.tidy(hasten=True)
    return leader.schedule() if leader.key(0)[0] < loss else None


def _exactly(rules: Outline, start: Schedule, deadline: Deadline) -> Schedule | None:
    """A schedule that loses less than `start`, by CP-SAT: the search can miss the one minute at which a task fits."""
    for question in Ledger(rules.problem).open_questions(SAVING, values_of(rules.problem, start)):
        if deadline.passed():
            break
        from replan_solver.exact.attempts import attempt  # It takes most of a second to load.

        if better := attempt(rules, question, start, deadline, width=_ALL_TASKS).better:
            return better
    return None


def _likely_reserves(problem: Problem, schedule: Schedule) -> list[int]:
    """The reserve teams, likeliest first. Of teams that look alike, only the first."""
    dropped = [task for task, slot in enumerate(schedule) if slot is None]
    reserves = [index for index, team in enumerate(problem.teams) if team.reserve]
    if not dropped or not reserves:
        return []
    rules = outline(problem, reserves)
    domains = [rules.starts(task) for task in dropped]
    distinct: dict[object, int] = {}
    for team in sorted(reserves, key=lambda team: problem.teams[team].id):
        looks = (rules.free[team], rules.rests.get(team), problem.teams[team].base)
        distinct.setdefault((*looks, *(team in able for able in rules.able)), team)

    def promise(team: int) -> tuple[int, int]:
        # A team that can do no dropped task may still free one that can, the more so the more it is able to do.
        return sum(team in starts for starts in domains), sum(team in able for able in rules.able)

    working = [team for team in distinct.values() if rules.free[team] and any(domains)]
    return sorted(working, key=promise, reverse=True)
