from collections import Counter
from dataclasses import replace
from itertools import combinations

import pytest

from replan_solver.model.measures import loads
from replan_solver.model.plans import Mode
from replan_solver.model.problem import Link, Travel
from replan_solver.paper.method import plan_as_paper
from replan_solver.paper.options import Formulation, PaperOptions, RuleUnknownError, Solver, SolverUnavailableError
from replan_solver.paper.solvers import available
from tests.solver.plan.truth import assert_honest, case, key, seconds, shift_of

GUROBI = pytest.param(Solver.GUROBI, marks=pytest.mark.skipif(not available(Solver.GUROBI), reason="no Gurobi"))
SOLVERS = [Solver.ORTOOLS, Solver.EXACT, Solver.SCIP, GUROBI]


def assert_agrees_with_brute_force(seed, mode, options):
    problem, plans = case(seed, mode)
    heard = []
    run = plan_as_paper(problem, mode, options, seconds(), cores=1, on_improve=heard.append)
    for result in (*heard, run.result):
        assert_honest(problem, plans, result)
    assert run.result.optimal, seed


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("symmetry_breaking", [True, False])
def test_each_solver_allocates_as_brute_force_does(solver, symmetry_breaking):
    for seed in range(symmetry_breaking, 40, 2):
        assert_agrees_with_brute_force(seed, Mode.ALLOCATE, PaperOptions(solver, symmetry_breaking=symmetry_breaking))


@pytest.mark.parametrize("bound", [True, False])
def test_scheduling_agrees_with_brute_force(bound):
    for seed in range(bound, 60, 2):
        assert_agrees_with_brute_force(seed, Mode.SCHEDULE, PaperOptions(cumulative_bound=bound))


def own_objective(formulation, worked: Counter):
    minutes = list(worked.values())
    return {
        Formulation.MAX_MINUS_MIN: max(minutes) - min(minutes),
        Formulation.MAX_DIFF: max(minutes) - min(minutes),
        Formulation.PROXY_MAX_MIN: -min(minutes),
        Formulation.PROXY_MIN_MAX: max(minutes),
        Formulation.PROXY_SUM: sum(abs(one - other) for one, other in combinations(minutes, 2)),
    }[formulation]


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("formulation", Formulation)
def test_each_formulation_reaches_the_optimum_of_its_own_objective(solver, formulation):
    for seed in (3, 13, 23, 33, 5):
        problem, plans = case(seed, Mode.ALLOCATE)
        run = plan_as_paper(problem, Mode.ALLOCATE, PaperOptions(solver, formulation), seconds(), cores=1)
        assert_honest(problem, plans, run.result)
        fewest = min(key(problem, plan)[:2] for plan in plans)
        rivals = [loads(problem, plan) for plan in plans if key(problem, plan)[:2] == fewest]
        assert run.fairness.proved
        assert run.fairness.bound == min(own_objective(formulation, worked) for worked in rivals)
        assert run.result.proved.dispersion == (formulation.exact or run.result.dispersion == 0)


def test_the_cumulative_bound_ignores_skills():
    problem = shift_of((10, 5, 2, {"teams": frozenset({0})}), (30, 5, 2, {"teams": frozenset({1})}))
    run = plan_as_paper(problem, Mode.SCHEDULE, PaperOptions(), seconds())
    assert (run.relaxation.bound, run.result.teams_used) == (1, 2)
    assert plan_as_paper(problem, Mode.SCHEDULE, PaperOptions(cumulative_bound=False), seconds()).relaxation is None


def test_no_time_gives_an_empty_plan_that_claims_nothing():
    result = plan_as_paper(shift_of((10, 5)), Mode.ALLOCATE, PaperOptions(), seconds(0)).result
    assert result.dropped == (0,)
    assert not any(result.proved)


def test_only_ortools_schedules():
    with pytest.raises(SolverUnavailableError, match="use ortools"):
        plan_as_paper(shift_of((10, 5)), Mode.SCHEDULE, PaperOptions(Solver.SCIP), seconds())


@pytest.mark.parametrize("mode", Mode)
def test_the_papers_models_refuse_rules_that_they_lack(mode):
    plain = shift_of((0, 10, 5), (20, 10))
    with pytest.raises(RuleUnknownError, match="no travel"):
        plan_as_paper(replace(plain, travel=Travel((0,), ((0,),))), mode, PaperOptions(), seconds())
    with pytest.raises(RuleUnknownError, match="no timed links"):
        plan_as_paper(replace(plain, links=(Link(0, 1, most=5),)), mode, PaperOptions(), seconds())


def test_the_papers_scheduling_refuses_lateness_which_fixed_starts_settle():
    late = shift_of((10, 10, 5, {"due": 18}))
    with pytest.raises(RuleUnknownError, match="no lateness"):
        plan_as_paper(late, Mode.SCHEDULE, PaperOptions(), seconds())
    assert not plan_as_paper(late, Mode.ALLOCATE, PaperOptions(), seconds()).result.dropped
