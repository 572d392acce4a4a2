"""The alternative that lets a task end too late."""

import itertools
from dataclasses import replace

import pytest

from replan_solver.deadline import Deadline
from replan_solver.model.orders import ORDERS
from replan_solver.model.problem import Break, Location, Outage, Problem, Slot, Task, Team, Travel
from replan_solver.model.repairs import RepairOptions
from replan_solver.model.spans import Span
from replan_solver.repair.concessions import end_late
from replan_solver.repair.solve import repair
from replan_solver.rules.calendar import GRACE
from replan_solver.rules.check import check
from replan_solver.rules.violations import Rule
from tests.solver.plan.truth import seconds, shift_of


def away_until(minute, **fields):
    """The only team is away, and its task may start from 100 to 110."""
    problem = shift_of((100, 30, 0, {"latest": 110} | fields), (300, 30), teams=1)
    team = replace(problem.teams[0], outages=(Outage(Span(90, minute)),))
    return replace(problem, teams=(team,), accepted=(Slot(0, 100), Slot(0, 300)))


@pytest.mark.parametrize("late", [1, 12, GRACE])
@pytest.mark.parametrize("steps", [None, 500])
def test_a_task_that_would_be_dropped_is_offered_as_late_as_it_must_be_and_no_later(late, steps):
    problem = away_until(110 + late)
    result = repair(problem, RepairOptions(steps=steps), seconds())
    assert [found.schedule for found in result.alternatives] == [(None, Slot(0, 300))]
    assert (result.late.schedule, result.late.overdue) == ((Slot(0, 110 + late), Slot(0, 300)), (0,))
    assert result.late.measures.lateness == late
    assert [found.rule for found in check(problem, result.late.schedule)] == [Rule.WINDOW]


def test_lateness_counts_from_the_due_time_and_not_from_the_limit():
    assert repair(away_until(115, due=130), RepairOptions(), seconds()).late.measures.lateness == 15


@pytest.mark.parametrize("minute", [105, 111 + GRACE])
def test_it_is_not_offered_where_it_saves_nothing(minute):
    assert repair(away_until(minute), RepairOptions(), seconds()).late is None


def test_a_search_that_saves_nothing_on_few_tasks_leaves_cp_sat_its_time():
    """The lift fits at two minutes only, and only if the second team takes another task as a short cut."""
    everyone = frozenset(range(3))
    teams = (
        Team("red", "red", (Span(0, 160),), base=2),
        Team("blue", "blue", (Span(0, 71), Span(86, 140)), breaks=(Break(40, 47, 15), Break(90, 109, 15))),
        Team("green", "green", (Span(30, 64), Span(79, 165)), base=2),
    )
    tasks = (
        Task("ride", "ride", 15, 3, 83, 12, everyone, locations=(2, 0)),
        Task("lift", "lift", 31, 33, 35, 35, everyone, locations=(0, 1), teams_needed=2),
        Task("check", "check", 25, 6, 36, 14, frozenset([2])),
        Task("sort", "sort", 13, 42, 103, 62, everyone, locations=(1,)),
        Task("load", "load", 23, 62, 115, 68, frozenset([0, 1]), locations=(0,)),
    )
    schedule = (Slot(0, 12), None, Slot(2, 30), Slot(0, 62), Slot(0, 77))
    places = tuple(Location(name, name) for name in ("hangar", "apron", "depot"))
    travel = Travel((0, 1, 2), ((0, 2, 25), (2, 0, 25), (25, 2, 0)))
    problem = Problem(teams, tasks, schedule, locations=places, travel=travel)
    for seed in range(3):
        ticks = itertools.count()  # Each look at the clock takes a second, so the search alone would use them all.
        found = end_late(problem, ORDERS["A"], schedule, seed, Deadline.after(12, ticks.__next__))
        assert found is not None and None not in found.schedule
