"""Every set of CP-SAT's parameters that is in use, on models whose answer is known."""

import random
import time
from functools import cache
from itertools import product

import pytest
from ortools.sat.python import cp_model

from replan_solver.deadline import Deadline
from replan_solver.exact.cpsat import Settings, solve
from tests.shared_data import DATA

REPORTED = DATA.parent / "cases" / "false-infeasible.pb.txt"
FAULTY = {"cp_model_presolve": False, "cp_model_probing_level": 0}


def seconds(limit=600):
    return Deadline.after(limit, time.monotonic)


def unconfirmed(model, parameters, workers=1):
    """The optimum, or None. `solve` would hide a fault behind its second opinion."""
    solver = cp_model.CpSolver()
    for name, value in {**parameters, "num_workers": workers}.items():
        setattr(solver.parameters, name, value)
    return round(solver.objective_value) if solver.solve(model) == cp_model.OPTIMAL else None


def task_that_must_be_dropped():
    model = cp_model.CpModel()
    start, done = model.new_int_var(0, 300, ""), model.new_bool_var("")
    model.add(start == 70)
    outage = model.new_fixed_size_interval_var(0, 110, "")
    model.add_no_overlap([model.new_optional_fixed_size_interval_var(start, 30, done, ""), outage])
    model.minimize(1 - done)
    return model


@cache
def clashing_pairs(seed):
    """A few optional tasks, of which some pairs may not overlap, and the least weight dropped, by brute force."""
    rng, model = random.Random(seed), cp_model.CpModel()
    tasks = [(first := rng.randint(0, 10), first + rng.choice((0, 0, 2)), rng.randint(1, 8)) for _ in range(4)]
    done, intervals = [model.new_bool_var("") for _ in tasks], []
    for (first, last, duration), present in zip(tasks, done, strict=True):
        model.add_linear_constraint(start := model.new_int_var(0, 30, ""), first, last)
        model.add(present == sum(model.new_bool_var("") for _ in range(rng.randint(1, 3))))
        intervals.append(model.new_optional_fixed_size_interval_var(start, duration, present, ""))
    pairs, weights = [rng.sample(range(4), 2) for _ in range(rng.randint(1, 4))], rng.choices(range(1, 6), k=4)
    for a, b in pairs:
        if rng.random() < 0.5:
            model.add_no_overlap([intervals[a], intervals[b]])
        else:
            model.add_cumulative([intervals[a], intervals[b]], [1, 1], 1)
    model.add_bool_and(done[0])
    model.minimize(sum(weight * (1 - present) for weight, present in zip(weights, done, strict=True)))
    return model, min(
        sum(weight for weight, start in zip(weights, at, strict=True) if start is None)
        for at in product(*([*range(first, last + 1), None] for first, last, _ in tasks))
        if at[0] is not None
        and all(None in (at[a], at[b]) or not -tasks[b][2] < at[b] - at[a] < tasks[a][2] for a, b in pairs)
    )


@pytest.mark.skipif(not REPORTED.is_file(), reason=f"{REPORTED} is not there")
@pytest.mark.parametrize("settings", Settings)
def test_the_model_that_was_called_infeasible_is_solved(settings):
    model = cp_model.CpModel()
    model.proto.parse_text_format(REPORTED.read_text())
    assert (unconfirmed(model, settings.value), unconfirmed(model, settings.value, workers=2)) == (0, 0)


@pytest.mark.parametrize("settings", Settings)
def test_an_optional_task_that_meets_an_outage_is_dropped(settings):
    assert [unconfirmed(task_that_must_be_dropped(), settings.value, workers) for workers in (1, 2)] == [1, 1]


@pytest.mark.parametrize("settings", Settings)
def test_random_models_get_their_optimum(settings):
    for seed in range(150):
        model, least = clashing_pairs(seed)
        assert unconfirmed(model, settings.value) == least, seed
        if seed < 20:
            outcome = solve(model, seconds(), settings)
            assert (outcome.found, outcome.proved, outcome.bound) == (True, True, least), seed


def test_these_models_show_the_fault_and_the_second_opinion_overrules_it(monkeypatch):
    if unconfirmed(task_that_must_be_dropped(), FAULTY) is not None:
        pytest.skip("this OR-Tools no longer has the fault")
    assert any(unconfirmed(clashing_pairs(seed)[0], FAULTY) is None for seed in range(150))
    monkeypatch.setitem(Settings.PLAIN.value, "cp_model_probing_level", 0)
    monkeypatch.setattr("replan_solver.exact.cpsat._CHEAP_SECONDS", 600)
    outcome = solve(task_that_must_be_dropped(), seconds(), Settings.PLAIN)
    assert (outcome.found, outcome.bound) == (True, 1)


@pytest.mark.parametrize("settings", Settings)
def test_a_solve_without_time_claims_no_more_than_is_true(settings):
    for seed in range(10):
        model, least = clashing_pairs(seed)
        outcome = solve(model, seconds(0), settings)
        assert outcome.bound <= least
        assert not outcome.infeasible
