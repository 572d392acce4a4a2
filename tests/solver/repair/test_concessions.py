"""The alternative that lets a task end too late."""

from dataclasses import replace

import pytest

from replan_solver.model.problem import Outage, Slot
from replan_solver.model.repairs import RepairOptions
from replan_solver.model.spans import Span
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
