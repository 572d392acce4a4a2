from dataclasses import replace
from itertools import count

import pytest

from replan.files.load import load_problem
from replan_solver.deadline import Deadline
from replan_solver.generate.disruptions import Kind, advance, disrupt
from replan_solver.generate.shift import generate_shift
from replan_solver.model.plans import Mode
from replan_solver.model.problem import Link, Problem, Slot
from replan_solver.plan.solve import plan
from replan_solver.portfolio.warm import warm_up
from replan_solver.rules.check import check
from tests.shared_data import DATA, needs_data
from tests.solver.plan.truth import assert_honest, case, everyone, keeps_starts, seconds, shift_of


@pytest.fixture(autouse=True, scope="module")
def _compiled():
    warm_up()


def until(problem, mode, is_enough):
    """Plans until a report is good enough, so that no test depends on the machine's speed."""
    heard = []
    deadline = replace(seconds(120), cancelled=lambda: bool(heard) and is_enough(heard[-1]))
    result = plan(problem, mode, deadline, on_improve=heard.append)
    assert not check(problem, result.schedule, everyone(problem))
    return result


@pytest.mark.parametrize("mode", Mode)
def test_every_bound_and_proof_agrees_with_brute_force(mode):
    for seed in range(60):
        problem, plans = case(seed, mode)
        heard = []
        result = plan(problem, mode, seconds(), cores=1 + seed % 2, on_improve=heard.append)
        for report in (*heard, result):
            assert_honest(problem, plans, report)
        assert result.optimal, seed


def test_moving_starts_saves_a_team_and_moves_no_further_than_needed():
    problem = shift_of((100, 30, 20), (120, 30), (300, 30, 20))
    assert plan(problem, Mode.ALLOCATE, seconds()).teams_used == 2
    result = plan(problem, Mode.SCHEDULE, seconds())
    assert result.teams_used == 1
    assert [slot.start for slot in result.schedule] == [90, 120, 300]


def test_an_overfull_order_book_keeps_the_higher_priority():
    problem = shift_of((0, 30), (30, 30), (0, 60, 0, {"priority": 1}), teams=1)
    result = plan(problem, Mode.ALLOCATE, seconds())
    assert result.dropped == (0, 1)
    assert result.optimal


def test_a_task_is_dropped_with_the_one_that_it_needs():
    problem = shift_of((0, 30, 0, {"teams": frozenset()}), (30, 30), (90, 30), links=(Link(0, 1, needs=True),))
    result = plan(problem, Mode.SCHEDULE, seconds())
    assert (result.dropped, result.bounds.dropped, result.optimal) == ((0, 1), 2, True)


def test_a_team_with_a_fact_is_in_use_and_its_minutes_count():
    problem = shift_of((0, 50, 0, {"fact": Slot(1, 0)}), (0, 20, 0, {"fact": Slot(2, 0)}), (60, 30))
    result = plan(problem, Mode.ALLOCATE, seconds())
    assert (result.schedule[2], result.teams_used, result.dispersion) == (Slot(2, 60), 2, 0)


def test_allocation_keeps_a_pinned_start_rather_than_the_planned_one():
    assert plan(shift_of((50, 10, 20, {"pinned_start": 60})), Mode.ALLOCATE, seconds()).schedule[0].start == 60


@pytest.mark.parametrize("mode", Mode)
@pytest.mark.parametrize("problem", [Problem((), (), ()), shift_of(), shift_of((0, 5), teams=0)])
def test_a_shift_with_nothing_to_plan_is_proved_at_once(problem, mode):
    result = plan(problem, mode, seconds())
    assert (result.teams_used, result.dispersion, result.optimal) == (0, 0, True)


@pytest.mark.parametrize("mode", Mode)
def test_it_answers_with_a_valid_plan_wherever_the_deadline_falls(mode):
    problem = generate_shift(3, tasks=30)
    for looks in (0, 3, 20, 60, 150):
        ticks = count()
        result = plan(
            problem, mode, replace(seconds(), cancelled=lambda ticks=ticks, looks=looks: next(ticks) >= looks)
        )
        assert not check(problem, result.schedule, everyone(problem))


def test_it_keeps_to_its_time_limit():
    ticks = count()
    deadline = Deadline.after(1, lambda: next(ticks) / 100)
    plan(generate_shift(1), Mode.SCHEDULE, deadline, cores=1)
    assert deadline.clock() < 2


def test_a_disrupted_shift_with_every_rule_needs_no_more_teams_when_starts_move():
    problem = disrupt(advance(generate_shift(2, tasks=40, pins=2, priorities=True), 60, notice=10), Kind.LONG, 2)
    fixed = until(problem, Mode.ALLOCATE, lambda found: found.proved.teams_used)
    moving = until(problem, Mode.SCHEDULE, lambda found: found.proved.teams_used)
    assert keeps_starts(problem, fixed.schedule)
    assert moving.proved.teams_used
    assert (len(moving.dropped), moving.teams_used) <= (len(fixed.dropped), fixed.teams_used)


@needs_data
@pytest.mark.parametrize(("number", "teams"), [(0, 9), (4, 13), (81, 10), (225, 11), (252, 12)])
def test_real_shifts_are_allocated_optimally(number, teams):
    """In 4 and 81, groups need one team more than ever works at once."""
    problem = load_problem(DATA / "shifts-8h" / f"instance_{number}.json")
    result = until(problem, Mode.ALLOCATE, lambda found: found.optimal)
    assert (result.dropped, result.teams_used, result.optimal) == ((), teams, True)
    assert keeps_starts(problem, result.schedule)


@needs_data
def test_a_real_shift_that_cannot_be_allocated_can_be_scheduled():
    problem = load_problem(DATA / "shifts-8h" / "instance_189.json")
    fixed = until(problem, Mode.ALLOCATE, lambda found: found.proved.dropped)
    assert fixed.bounds.dropped == len(fixed.dropped) > 0
    moving = until(problem, Mode.SCHEDULE, lambda found: found.proved.teams_used)
    assert (moving.dropped, moving.teams_used) == ((), 7)


@needs_data
@pytest.mark.parametrize("mode", Mode)
def test_a_real_day_is_planned_in_full(mode):
    problem = load_problem(DATA / "shifts-24h" / "instance_24_0.json")
    assert until(problem, mode, lambda found: not found.dropped).dropped == ()
