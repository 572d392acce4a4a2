"""Each bound by itself, since in a whole plan a later one or CP-SAT may hide its faults."""

import random
from itertools import product

import pytest

from replan_solver.exact.planning.clique import clashing_jobs
from replan_solver.exact.planning.cover import Cover
from replan_solver.exact.planning.partition import Partition
from replan_solver.exact.planning.peak import Peaks
from replan_solver.exact.planning.rush import too_few, too_few_even_in_fractions
from replan_solver.exact.planning.staffing import Staffing
from replan_solver.model.plans import Mode
from replan_solver.model.spans import Span
from tests.solver.plan.truth import case, key, seconds, shift_of


def peaks_of(problem, mode=Mode.ALLOCATE, loss=0):
    return Peaks(Staffing.of(problem, mode), loss)


@pytest.mark.parametrize("mode", Mode)
def test_no_bound_on_teams_exceeds_brute_force_at_any_loss(mode):
    for seed in range(60):
        problem, plans = case(seed, mode)
        keys = {key(problem, plan)[:2] for plan in plans}
        for loss in sorted({loss for loss, _ in keys})[:3]:
            fewest = min(teams for lost, teams in keys if lost <= loss)
            peaks = peaks_of(problem, mode, loss)
            assert Cover(peaks, seconds()).fewest(seconds()) <= fewest, seed
            assert clashing_jobs(peaks, 0, seconds()) <= fewest, seed
            assert too_few(peaks, fewest, Span(0, 30), seconds()) is False, seed
            assert not fewest or not too_few_even_in_fractions(peaks, fewest, Span(-99, 99), seconds()), seed


def test_work_that_must_fall_into_one_stretch_needs_teams_though_no_two_tasks_must_overlap():
    peaks = peaks_of(shift_of(*[(100, 30, 15)] * 3), Mode.SCHEDULE)
    assert Cover(peaks, seconds()).fewest(seconds()) == 2


def test_skills_need_teams_that_never_work_at_once():
    problem = shift_of(*[(60 * team, 30, 0, {"teams": frozenset({team})}) for team in range(3)])
    assert Cover(peaks_of(problem), seconds()).fewest(seconds()) == 3


def test_groups_that_clash_in_pairs_need_a_team_each():
    problem = shift_of(*[(start, 10) for start in (0, 0, 20, 20, 40, 40)], groups=((0, 2), (3, 4), (5, 1)))
    assert Cover(peaks_of(problem), seconds()).fewest(seconds()) == 2
    assert clashing_jobs(peaks_of(problem), 2, seconds()) == 3


def test_the_pooled_model_sees_that_a_task_cannot_be_split_around_others():
    peaks = peaks_of(shift_of((100, 10), (125, 10), (110, 20, 22)), Mode.SCHEDULE)
    assert Cover(peaks, seconds()).fewest(seconds()) == 1
    assert too_few(peaks, 1, Span(90, 150), seconds()) is True


def test_the_linear_program_sees_gaps_that_no_task_fits():
    peaks = peaks_of(shift_of((100, 10), (125, 10), (110, 20, 22)), Mode.SCHEDULE)
    assert Cover(peaks, seconds()).fewest(seconds()) == 1
    assert too_few_even_in_fractions(peaks, 1, Span(90, 150), seconds())
    assert not too_few_even_in_fractions(peaks, 2, Span(90, 150), seconds())


def partition_bound(durations, teams):
    apart = shift_of(*[(200 * place % 1200, duration, 600) for place, duration in enumerate(durations)], teams=teams)
    return Partition(Staffing.of(apart, Mode.SCHEDULE), teams).bound(0, sum(durations), seconds())


def test_the_partition_bound_is_the_best_sharing_of_the_numbers_whatever_their_unit():
    for seed in range(120):
        rng = random.Random(seed)
        unit, teams = rng.choice((1, 4, 6, 10, 15)), rng.randint(2, 3)
        durations = [unit * rng.randint(1, 5) + rng.choice((0, 0, rng.randint(1, 9))) for _ in range(rng.randint(3, 6))]
        sharings = (
            [
                sum(duration for duration, owner in zip(durations, owners, strict=True) if owner == t)
                for t in range(teams)
            ]
            for owners in product(range(teams), repeat=len(durations))
        )
        assert partition_bound(durations, teams) == min(max(loads) - min(loads) for loads in sharings if min(loads))


@pytest.mark.parametrize("unit", [7, 15, 20])
def test_the_partition_bound_finds_the_unit_among_many_tasks(unit):
    """The loads cannot all be 11 units, and the one odd minute cannot mend that."""
    assert partition_bound([unit] * 60 + [2 * unit] * 20 + [1], 9) == unit


def test_odd_tasks_that_overlap_cannot_make_a_round_load_together():
    def bound(start):
        problem = shift_of((0, 14), (start, 16), *[(100 + 20 * place, 15) for place in range(6)])
        return Partition(Staffing.of(problem, Mode.ALLOCATE), 2).bound(0, 60, seconds())

    assert (bound(14), bound(13)) == (0, 2)
