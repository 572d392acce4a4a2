import time
from dataclasses import replace
from itertools import pairwise

import pytest

from replan_solver.deadline import Deadline
from replan_solver.generate.disruptions import Kind, advance, disrupt
from replan_solver.generate.shift import generate_shift
from replan_solver.model.measures import measure
from replan_solver.model.orders import ORDERS
from replan_solver.model.problem import Outage, Problem, Slot, Task, Team
from replan_solver.model.repairs import Method, RepairOptions
from replan_solver.model.spans import Span
from replan_solver.repair.solve import repair
from replan_solver.rules.check import check
from replan_solver.rules.fallback import drop_hit


def ample():
    return Deadline.after(600, time.monotonic)


def disrupted(seed, **size):
    problem = advance(generate_shift(seed, priorities=True, pins=4, **size), 60, notice=5)
    for kind in (Kind.FEW, Kind.CLOSURE, Kind.BREAKDOWN, Kind.DELAY):
        problem = disrupt(problem, kind, seed)
    return problem


def schedules(result):
    return {name: found.schedule for found in result.alternatives for name in found.orders}


@pytest.mark.parametrize("seed", range(6))
def test_no_alternative_is_beaten_in_its_order_and_no_change_can_be_undone_for_free(seed):
    problem = disrupted(seed)
    result = repair(problem, RepairOptions(steps=1000 * seed + 1, seed=seed), ample())
    rivals = [found.measures for found in result.alternatives] + [measure(problem, drop_hit(problem))]
    for found in result.alternatives:
        assert not check(problem, found.schedule)
        for name in found.orders:
            assert ORDERS[name].key(found.measures) == min(map(ORDERS[name].key, rivals))
        for task, (slot, old) in enumerate(zip(found.schedule, problem.accepted, strict=True)):
            undone = {old, Slot(slot.team, old.start), Slot(old.team, slot.start)} if slot else {old}
            for other in undone - {slot}:
                assert check(problem, (*found.schedule[:task], other, *found.schedule[task + 1 :]))


@pytest.mark.parametrize("size", [{"tasks": 340}, {"tasks": 700, "hours": 8}])
def test_days_and_sites_with_many_teams_get_valid_repairs_that_save_tasks(size):
    problem = disrupt(disrupted(1, **size), Kind.MANY, 1)
    for found in repair(problem, RepairOptions(steps=3000), ample()).alternatives:
        assert not check(problem, found.schedule)
        assert found.measures.dropped < drop_hit(problem).count(None)


def test_a_seed_and_a_budget_of_steps_repeat_a_result():
    problem = disrupt(disrupted(2), Kind.MANY, 2)
    first, again, other = (repair(problem, RepairOptions(seed=seed, steps=3000), ample()) for seed in (7, 7, 8))
    assert (first.alternatives, first.reserve) == (again.alternatives, again.reserve)
    assert schedules(first) != schedules(other)


def test_answers_come_as_they_improve_and_a_cancelled_repair_returns_its_best():
    problem, reports = disrupt(disrupted(3, tasks=340), Kind.MANY, 3), []
    deadline = Deadline.after(600, time.monotonic, lambda: len(reports) >= 3)
    result = repair(problem, RepairOptions(), deadline, reports.append)
    assert not result.optimal
    for name, order in ORDERS.items():
        keys = [order.key(measure(problem, schedules(report)[name])) for report in (*reports, result)]
        assert all(later <= earlier for earlier, later in pairwise(keys))
        assert keys[0][0] < measure(problem, drop_hit(problem)).loss


@pytest.mark.parametrize("method", Method)
def test_with_no_time_the_answer_is_no_worse_than_dropping_what_was_hit(method):
    problem = disrupted(4)
    for found in repair(problem, RepairOptions(method=method), Deadline.after(0, time.monotonic)).alternatives:
        assert not check(problem, found.schedule)
        assert found.measures.loss <= measure(problem, drop_hit(problem)).loss


@pytest.mark.parametrize("team", range(1, 6))
def test_of_equal_repairs_the_one_last_proposed_stays_when_new_trouble_comes(team):
    away = Team("away", "Away", (Span(0, 600),), (Outage(Span(0, 30)), Outage(Span(400, 430))))
    teams = (away, *(Team(str(n), str(n), (Span(0, 600),)) for n in range(5)))
    tasks = tuple(Task(str(start), "task", 30, start, start, start, frozenset(range(6))) for start in (0, 200, 400))
    problem = Problem(teams, tasks, (Slot(0, 0), Slot(0, 200), Slot(0, 400)))
    last = (Slot(team, 0), Slot(0, 200), Slot(0, 400))
    (found,) = repair(problem, RepairOptions(previous=(last,)), ample()).alternatives
    assert found.schedule[:2] == last[:2]
    assert found.measures.reallocated == 2


def test_a_repair_starts_from_the_last_proposal():
    problem = disrupt(disrupted(5), Kind.MANY, 5)
    last = repair(problem, RepairOptions(steps=20_000), ample())
    again = repair(problem, RepairOptions(steps=1, seed=1, previous=tuple(schedules(last).values())), ample())
    for name, order in ORDERS.items():
        old, new = schedules(last)[name], schedules(again)[name]
        assert new == old or order.key(measure(problem, new)) < order.key(measure(problem, old))


def test_one_task_of_higher_priority_outweighs_many_and_a_pin_outweighs_all():
    long = Task("long", "long", 30, 0, 0, 0, frozenset({0}), priority=1)
    short = [Task(str(start), "short", 10, start, start, start, frozenset({0})) for start in (0, 10, 20)]
    accepted = (None, *(Slot(0, task.planned) for task in short))
    problem = Problem((Team("red", "Red", (Span(0, 60),)),), (long, *short), accepted)
    assert schedules(repair(problem, RepairOptions(), ample()))["A"] == (Slot(0, 0), None, None, None)
    pinned = replace(problem, tasks=(long, replace(short[0], pinned_team=0), *short[1:]))
    assert schedules(repair(pinned, RepairOptions(), ample()))["A"] == accepted


@pytest.mark.parametrize("method", Method)
@pytest.mark.parametrize("tasks", [(), (Task("t", "t", 5, 0, 9, 0, frozenset()),)])
def test_a_site_with_no_teams_has_a_proved_answer(method, tasks):
    result = repair(Problem((), tasks, (None,) * len(tasks)), RepairOptions(method=method), ample())
    assert result.optimal
    assert schedules(result)["D"] == (None,) * len(tasks)


def test_a_reserve_team_is_called_in_to_free_the_team_that_a_dropped_task_needs():
    hours = (Span(0, 60),)
    teams = (Team("teal", "Teal", hours), *(Team(name, name, hours, reserve=True) for name in ("gold", "silver")))
    tasks = (Task("wing", "wing", 30, 0, 0, 0, frozenset({0})), Task("fin", "fin", 30, 0, 0, 0, frozenset({0, 2})))
    result = repair(Problem(teams, tasks, (Slot(0, 0), Slot(0, 0))), RepairOptions(), ample())
    assert (result.reserve.called_in, result.reserve.schedule) == ((2,), (Slot(0, 0), Slot(2, 0)))
