"""Each kind of bound on sites with travel, lateness and timed links, against brute force."""

import itertools
import random
from dataclasses import replace

import pytest

from replan_solver.deadline import CancelledError
from replan_solver.exact.attempts import attempt
from replan_solver.exact.columns import Columns
from replan_solver.exact.cpsat import solve
from replan_solver.exact.ledger import Ledger, objectives, values_of
from replan_solver.exact.model import Model
from replan_solver.exact.planning import questions
from replan_solver.exact.planning.cover import Cover
from replan_solver.exact.planning.incumbent import Incumbent
from replan_solver.exact.planning.peak import Peaks
from replan_solver.exact.planning.rush import too_few, too_few_even_in_fractions
from replan_solver.exact.planning.staffing import Staffing, as_planned
from replan_solver.exact.pooled import Pooled, dropped_bound, overloaded
from replan_solver.exact.question import Question
from replan_solver.exact.quick import quick_bound
from replan_solver.exact.relaxation import Relaxation
from replan_solver.generate.shift import generate_shift
from replan_solver.model.measures import Measure
from replan_solver.model.orders import ORDERS, Order
from replan_solver.model.plans import Mode
from replan_solver.model.problem import Link, LinkKind, Location, Slot, Travel
from replan_solver.model.spans import Span
from replan_solver.rules.domains import domains, outline
from tests.solver.exact.sites import WEIGHTED, ahead, ample, site
from tests.solver.plan.truth import key, shift_of

OWN = [("travel",), ({"travel": 1, "lateness": 2},), ("teams_used", "dispersion"), ("max_lateness", "late")]
OWN += [({"late": 3, "total_shift": 1}, "dispersion")]
EVERY_ORDER = [*ORDERS.values(), *(Order.of("own", *leading) for leading in OWN)]

RANK = shift_of((0, 10), teams=1).tasks[0].rank
"""Of a task with no pin and no priority. As an objective, how many of those are dropped."""


def asked(seed):
    """Questions about some valid schedules, each with that schedule and the true answer."""
    (problem, schedules), rng = site(seed), random.Random(seed)
    values = [values_of(problem, schedule) for schedule in schedules]
    for order in rng.sample(EVERY_ORDER, 2):
        known = max(rng.choices(schedules, k=2), key=lambda found: -found.count(None))
        own, goals, rivals = values_of(problem, known), objectives(problem, order), values
        for stage, goal in enumerate(goals):
            if own[goal]:
                question = Question(tuple((name, own[name]) for name in goals[:stage]), goal, own[goal])
                yield question, known, min(other[goal] for other in rivals)
            rivals = [other for other in rivals if other[goal] <= own[goal]]


def test_an_attempt_finds_the_least_of_any_objective_and_no_quick_bound_is_higher(seeds=range(30)):
    for seed in seeds:
        problem = site(seed)[0]
        for stage, (question, known, least) in enumerate(asked(seed)):
            assert quick_bound(outline(problem), question, known) <= least, seed
            answer = attempt(outline(problem), question, known, ample(), failures=stage)
            assert answer.bound == least, seed
            assert least == question.value or values_of(problem, answer.better)[question.goal] == least, seed


def test_an_attempt_on_a_few_of_the_tasks_claims_no_more_than_is_true(monkeypatch, seeds=range(30)):
    monkeypatch.setattr("replan_solver.exact.attempts._MARGIN", 0)
    monkeypatch.setattr("replan_solver.exact.attempts._MAX_ARCS", 10)
    for seed in seeds:
        for question, known, least in asked(seed):
            assert attempt(outline(site(seed)[0]), question, known, ample()).bound <= least, seed


@pytest.mark.parametrize(("columns", "packed"), [(60_000, True), (60_000, False), (6, False)])
def test_no_pooled_bound_exceeds_brute_force_with_starts_in_ranges_either(
    monkeypatch, columns, packed, seeds=range(30)
):
    monkeypatch.setattr("replan_solver.exact.columns._MOST_COLUMNS", columns)
    monkeypatch.setattr("replan_solver.exact.columns._FINE_MINUTES", 1 if columns == 6 else 32)
    for seed in seeds:
        problem, schedules = site(seed)
        values, fewest = [values_of(problem, found) for found in schedules], min(s.count(None) for s in schedules)
        pooled = Pooled(Relaxation.of(outline(problem), ahead(problem), {}), packed=packed)
        for goal in (Measure.DROPPED, Measure.LATENESS, Measure.LATE, *(() if packed else (WEIGHTED, Measure.SHIFTED))):
            prices = pooled.solve(goal, {Measure.DROPPED: fewest}, ample())
            least = min(other[goal] for other in values if other[Measure.DROPPED] == fewest)
            assert not ahead(problem) or prices.bound <= least, seed


def test_plans_are_proved_as_brute_force_has_them_though_teams_differ_in_their_bases(seeds=range(45)):
    for seed in seeds:
        problem, plans = site(seed, fixed := seed % 2 == 0)
        if problem.teams != as_planned(problem, Mode.SCHEDULE).teams:
            continue
        best = Incumbent(Staffing.of(problem, Mode.ALLOCATE if fixed else Mode.SCHEDULE), ample())
        for stage, question in enumerate((questions.least_loss, questions.fewest_teams, questions.least_dispersion)):
            if not best.proved[stage]:
                question(best, ample(), 1)
        assert (best.loss, best.teams, best.dispersion) == min(key(problem, plan) for plan in plans), seed
        assert all(best.proved), seed
        peaks = Peaks(best.staffing, best.loss)
        assert Cover(peaks, ample()).fewest(ample()) <= best.teams, seed
        assert too_few(peaks, best.teams, Span(0, 30), ample()) is False, seed
        assert not too_few_even_in_fractions(peaks, best.teams, Span(0, 30), ample()), seed


def test_the_pooled_program_sees_that_tasks_must_start_together():
    problem = shift_of((100, 10), (100, 10, 30), teams=1, links=(Link(0, 1, kind=LinkKind.START_START, most=0),))
    assert dropped_bound(problem, ample()) == 1
    assert sorted(overloaded(problem, domains(problem), ample())) == [0, 1]
    assert dropped_bound(replace(problem, links=(problem.links[0]._replace(most=10),)), ample()) == 0


def test_a_day_of_allowed_lateness_takes_few_columns_and_is_bounded_to_the_minute():
    problem = shift_of(*[(0, 10, 0, {"due": 10, "latest": 1400})] * 3, teams=1)
    relaxation = Relaxation.of(outline(problem), range(3), {})
    assert len(Columns(relaxation).task) < 3 * 150
    assert Pooled(relaxation).solve(Measure.LATENESS, {RANK: 0}, ample()).bound == 10 + 20


def long_route(count):
    problem = shift_of(*[(4 * n, 2, 600, {"locations": (n % 3,), "due": 4 * n + 2}) for n in range(count)], teams=2)
    teams = tuple(replace(team, base=0) for team in problem.teams)
    places, travel = tuple(Location(name, name) for name in "abc"), Travel((0, 1, 2), ((0, 1, 1), (1, 0, 1), (1, 1, 0)))
    return replace(problem, teams=teams, locations=places, travel=travel), tuple(Slot(0, 4 * n) for n in range(count))


def test_the_travel_of_hundreds_of_tasks_is_hopeless():
    problem, known = long_route(300)
    answer = attempt(outline(problem), Question(((RANK, 0),), Measure.TRAVEL, 300), known, ample())
    assert (answer.hopeless, answer.better) == (True, None)


def test_quick_bounds_count_each_tasks_own_lateness_and_the_shortest_way_into_it():
    problem, known = long_route(3)
    assert quick_bound(outline(problem), Question(((RANK, 0),), Measure.TRAVEL, 3), known) == 2
    problem, known = replace(problem, not_before=6), (Slot(0, 6), Slot(1, 6), Slot(0, 9))
    bounds = [quick_bound(outline(problem), Question(((RANK, n),), Measure.LATENESS, 9), known) for n in range(3)]
    assert bounds == [6 + 2, 2, 0]


def test_a_known_schedule_outranks_a_bound_that_it_contradicts():
    problem, known = long_route(3)
    ledger, order = Ledger(problem), Order.of("own", "travel").for_plans()
    ledger.record(Question(((RANK, 0),), Measure.TRAVEL, 9), 9)
    proof = ledger.proof(order, values_of(problem, known))
    assert (proof.proved, proof.bounds) == (1, (0, 0))


def test_a_relaxation_does_two_tasks_that_only_a_task_left_out_brings_within_reach():
    problem = shift_of(*[(start, 10, 0, {"locations": (at,)}) for at, start in enumerate((0, 11, 22))], teams=1)
    travel = Travel((0, 1, 2), ((0, 1, 30), (1, 0, 1), (30, 1, 0)))
    problem = replace(problem, locations=tuple(Location(name, name) for name in "abc"), travel=travel)
    relaxation = Relaxation.of(outline(problem), (0, 2), {})
    shortened, relaxed = relaxation.with_short_cuts()
    for rules, possible in (
        (Model(problem, relaxation.domains), False),
        (Model(shortened, relaxation.domains, relaxed=relaxed), True),
    ):
        rules.model.add_bool_and(rules.done.values())
        assert solve(rules.model, ample()).found == possible


def test_a_model_with_travel_is_not_built_on_once_its_solve_is_cancelled():
    problem, asked = generate_shift(0, tasks=40, travel=True), itertools.count()
    Model(problem, domains(problem), relaxed=True, cancelled=lambda: next(asked) < 0)
    checks = next(asked)
    assert checks > len(problem.tasks)
    asked = itertools.count()
    with pytest.raises(CancelledError):
        Model(problem, domains(problem), relaxed=True, cancelled=lambda: next(asked) == checks // 2)


def test_an_attempt_that_is_cancelled_at_any_point_claims_no_more_than_is_true():
    question, known, least = next(found for found in asked(1) if found[2] < found[0].value)
    for patience in range(30):
        calls = itertools.count()
        deadline = replace(ample(), cancelled=lambda calls=calls, patience=patience: next(calls) >= patience)
        assert attempt(outline(site(1)[0]), question, known, deadline).bound <= least
