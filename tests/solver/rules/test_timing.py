"""The checker and the measures on lateness, travel and timed links."""

from dataclasses import replace

import pytest

from replan_solver.model.measures import measure
from replan_solver.model.problem import Link, LinkKind, Location, Outage, Slot, Travel
from replan_solver.model.spans import Span
from replan_solver.rules.calendar import GRACE
from replan_solver.rules.check import check
from replan_solver.rules.violations import Rule
from tests.solver.plan.truth import shift_of

QUAY, HANGAR, GATE, OFFICE = range(4)
PLACES = tuple(Location(name, name) for name in ("the quay", "hangar 2", "the gate", "the office"))
WAYS = Travel((QUAY, HANGAR, GATE), ((0, 20, 2), (7, 0, 4), (2, 3, 0)))


def site(*locations, facts=(), **team):
    """One team, and a task of 10 minutes for each entry. The first ones began at `facts`."""
    problem = shift_of(*[(500, 10, 500, {"locations": at}) for at in locations], teams=1, locations=PLACES, travel=WAYS)
    begun = [replace(task, fact=Slot(0, start)) for task, start in zip(problem.tasks, facts, strict=False)]
    return replace(problem, teams=(replace(problem.teams[0], **team),), tasks=(*begun, *problem.tasks[len(begun) :]))


def at(*starts):
    return tuple(None if start is None else Slot(0, start) for start in starts)


def broken(problem, *starts):
    return [found.rule for found in check(problem, at(*starts))]


def test_team_has_time_to_travel():
    problem = site((QUAY,), (HANGAR,))
    assert not broken(problem, 0, 30)
    (found,) = check(problem, at(0, 15))
    assert (found.rule, found.tasks) == (Rule.TRAVEL, (0, 1))
    assert found.text.startswith("Team 0 cannot get from the quay to hangar 2 in 5 minutes")


def test_the_way_back_may_take_another_time():
    assert (broken(site((QUAY,), (HANGAR,)), 17, 0), broken(site((QUAY,), (HANGAR,)), 16, 0)) == ([], [Rule.TRAVEL])


def test_a_task_begins_at_its_first_location_and_ends_at_its_last():
    problem = site((QUAY, HANGAR), (HANGAR, GATE), (GATE, OFFICE))
    assert not broken(problem, 0, 10, 20)
    assert measure(problem, at(0, 10, 20)).travel == 0


@pytest.mark.parametrize("nowhere", [(), (OFFICE,)])
def test_a_team_stays_put_for_a_task_with_no_location_and_travels_after_it(nowhere):
    problem = site((QUAY,), nowhere, (HANGAR,))
    assert (broken(problem, 0, 40, 70), broken(problem, 0, 40, 69)) == ([], [Rule.TRAVEL])


def test_dropping_a_short_cut_breaks_a_schedule():
    problem = site((QUAY,), (GATE,), (HANGAR,))
    assert (broken(problem, 0, 12, 25), broken(problem, 0, None, 25)) == ([], [Rule.TRAVEL])


def test_each_stretch_of_hours_begins_and_ends_at_the_base():
    problem = site((HANGAR,), (HANGAR,), base=QUAY, hours=(Span(0, 100), Span(200, 300)))
    assert not broken(problem, 20, 283) + broken(problem, 83, 220)
    assert broken(problem, 19, 284) == broken(problem, 84, 219) == [Rule.TRAVEL] * 2
    assert measure(problem, at(20, 283)).travel == 2 * (20 + 7)


def test_a_team_travels_during_an_outage():
    assert not broken(site((QUAY,), (HANGAR,), outages=(Outage(Span(10, 30)),)), 0, 30)


def test_a_leg_among_facts_binds_nobody_but_counts_and_tells_where_the_team_is():
    problem = site((QUAY,), (HANGAR,), (QUAY,), facts=(0, 10))
    assert (broken(problem, 0, 10, 27), broken(problem, 0, 10, 26)) == ([], [Rule.TRAVEL])
    assert measure(problem, at(0, 10, 27)).travel == 20 + 7


def test_a_task_may_be_late_up_to_its_limit_or_by_the_grace_that_it_is_given():
    problem = shift_of((0, 10, 0, {"due": 10, "latest": 30}))
    assert (broken(problem, 30), broken(problem, 31)) == ([], [Rule.WINDOW])
    assert not check(problem, at(30 + GRACE), overdue=[0])
    assert check(problem, at(31 + GRACE), overdue=[0])


def test_lateness_counts_from_the_due_time_and_not_for_facts_or_dropped_tasks():
    late = {"due": 20, "latest": 100}
    problem = shift_of(*[(0, 10, 0, late)] * 4, (0, 10, 0, late | {"fact": Slot(0, 90)}))
    measures = measure(problem, at(10, 25, 40, None, 90))
    assert (measures.late, measures.lateness, measures.max_lateness) == (2, 15 + 30, 30)


def linked(link, first=None, second=None):
    return shift_of((100, 10, 99, {"fact": first}), (100, 30, 99, {"fact": second}), links=(link,))


def allowed(problem):
    """The second task's starts, on another team, where the first starts at 100."""
    return [start for start in range(1, 200) if not check(problem, (Slot(0, 100), Slot(1, start)))]


@pytest.mark.parametrize(("kind", "zero"), list(zip(LinkKind, (110, 100, 80, 70), strict=True)))
def test_a_timed_link_holds_between_the_ends_that_its_kind_names(kind, zero):
    assert allowed(linked(Link(0, 1, kind=kind, least=-5, most=8))) == list(range(zero - 5, zero + 9))
    assert allowed(linked(Link(0, 1, kind=kind, least=3))) == list(range(zero + 3, 200))


def test_a_timed_link_binds_only_when_both_tasks_are_done():
    problem = linked(Link(0, 1, most=0))
    assert (broken(problem, 100, 150), broken(problem, None, 150)) == ([Rule.TIMED_LINK], [])


def test_a_link_may_ask_for_another_team():
    problem = linked(Link(0, 1, other_team=True))
    assert (broken(problem, 100, 150), allowed(problem)[0]) == ([Rule.TIMED_LINK], 110)


def test_a_timed_link_counts_from_a_task_that_has_begun():
    assert allowed(linked(Link(0, 1, least=2, most=4), first=Slot(0, 100))) == [112, 113, 114]


def test_a_link_lapses_once_its_second_task_has_begun_unless_that_may_come_first():
    schedule = (Slot(0, 150), Slot(1, 100))
    assert not check(linked(Link(0, 1), second=schedule[1]), schedule)
    assert check(linked(Link(0, 1, kind=LinkKind.START_START, least=-49), second=schedule[1]), schedule)
    assert not check(linked(Link(0, 1, kind=LinkKind.START_START, least=-50), second=schedule[1]), schedule)
