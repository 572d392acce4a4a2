"""The paper's four methods, on both solvers, against every assignment of tiny shifts."""

from dataclasses import replace
from itertools import combinations, product

import pytest

from replan.files.load import load_problem
from replan_solver.explain.diagnosis import Method, diagnose
from replan_solver.paper.conflicts import grow, max_csp, shrink, smus
from replan_solver.rules.fixed import fixed_starts
from tests.shared_data import DATA, needs_data
from tests.solver.explain.plain import Judge, ample, at_starts, done_sets, expired, possible
from tests.solver.explain.test_diagnosis import assert_conflicts_hold
from tests.solver.tiny import tiny_shift

SOLVERS = ["exact", "ortools"]


def obeyed_sets(problem):
    """For each assignment, the foreground constraints that it obeys: tasks, groups, and (team, clique) pairs."""
    judge = Judge(problem)
    overlaps = set()
    for team in range(len(problem.teams)):
        own = [task for task in judge.starts if team in judge.able[task]]
        at = {
            tuple(t for t in own if 0 <= minute - judge.starts[t] < problem.tasks[t].duration)
            for minute in judge.starts.values()
        }
        overlaps |= {(team, c) for c in at if len(c) > 1 and not any(set(c) < set(other) for other in at)}
    groups = problem.merged_groups
    found = set()
    for teams in product(*([None, *able] for able in judge.able.values())):
        obeyed = [task for task, team in enumerate(teams) if team is not None]
        obeyed += [group for group in groups if len({teams[task] for task in group} - {None}) < 2]
        obeyed += [(team, c) for team, c in overlaps if sum(teams[task] == team for task in c) < 2]
        found.add(frozenset(obeyed))
    return {*judge.starts, *groups}, overlaps, found


def members(subset):
    return {*subset.tasks, *subset.groups, *subset.overlaps}


@pytest.mark.parametrize("solver", SOLVERS)
def test_each_method_keeps_its_promise_on_tiny_shifts(solver):
    infeasible = 0
    for seed in range(40):
        problem = tiny_shift(seed, ("skills", "groups", "outages"))
        fixed = fixed_starts(problem)
        removable, overlaps, sets = obeyed_sets(problem)
        answers = [method(fixed, ample(), solver) for method in (shrink, smus, grow, max_csp)]
        if possible(sets, removable | overlaps):
            assert answers == [None] * 4, seed
            continue
        infeasible += 1
        assert all(answer.minimal and not answer.timed_out for answer in answers)
        for conflict in map(members, answers[:2]):
            assert not possible(sets, conflict), seed
            assert all(possible(sets, conflict - {one}) for one in conflict), seed
        assert all(possible(sets, fewer) for fewer in combinations(removable | overlaps, answers[1].size - 1)), seed
        for correction in map(members, answers[2:]):
            rest = (removable - correction) | overlaps
            assert possible(sets, rest), seed
            assert not any(possible(sets, rest | {one}) for one in correction), seed
        assert answers[3].size == min(len(removable - obeyed) for obeyed in sets if overlaps <= obeyed), seed
        assert answers[1].smallest and answers[3].smallest
    assert infeasible > 15


@pytest.mark.parametrize("methods", [(Method.SHRINK, Method.GROW), (Method.SMUS, Method.MAX_CSP)])
def test_a_diagnosis_by_the_papers_methods_minds_every_rule(methods):
    for seed in range(40):
        problem = tiny_shift(seed)
        fixed = fixed_starts(problem)
        held = at_starts(fixed.problem, {task: span.start for task, span in fixed.spans.items()})
        sets, diagnosis = done_sets(held), diagnose(problem, ample(), methods)
        assert diagnosis.suffices is possible(sets, fixed.spans), seed
        assert_conflicts_hold(diagnosis, lambda tasks, sets=sets: possible(sets, tasks))
        if not diagnosis.correction.groups:
            assert possible(sets, fixed.spans.keys() - diagnosis.correction.tasks), seed


@needs_data
@pytest.mark.parametrize("methods", [(Method.SHRINK, Method.GROW), (Method.SHRINK, Method.MAX_CSP)])
def test_the_papers_methods_pass_the_plain_checker_on_a_real_scenario(methods):
    problem = load_problem(DATA / "scenarios/scenario_36.json")
    diagnosis = diagnose(problem, ample(), methods)
    assert diagnosis.conflicts
    assert_conflicts_hold(diagnosis, Judge(problem).can_do)
    correction, groups = diagnosis.correction, problem.merged_groups
    whole = tuple(group for group in groups if group not in correction.groups)
    judge = Judge(replace(problem, groups=whole))
    rest = judge.starts.keys() - correction.tasks
    assert correction.minimal and judge.can_do(rest)
    assert not any(judge.can_do(rest | {task}) for task in correction.tasks)
    assert not any(Judge(replace(problem, groups=(*whole, group))).can_do(rest) for group in correction.groups)


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("method", [shrink, smus, grow, max_csp])
def test_a_time_out_is_no_proof(method, solver):
    subset = method(fixed_starts(tiny_shift(1, ("skills",))), expired(), solver)
    assert subset.timed_out and not subset.minimal and not subset.smallest
