from dataclasses import replace
from itertools import product

import pytest

from replan_solver.model.problem import Link, Location, Outage, Problem, Slot, Task, Team, Vehicle
from replan_solver.model.spans import Span
from replan_solver.rules.check import check
from replan_solver.rules.domains import allows, domains
from replan_solver.rules.fallback import drop_hit
from replan_solver.rules.violations import Rule
from tests.solver.tiny import tiny_shift

RED, BLUE = Team("red", "Red", (Span(0, 100),)), Team("blue", "Blue", (Span(0, 100),))
WING = Task("wing", "Unload wing", 10, earliest=0, latest=60, planned=0, teams=frozenset({0, 1}))
FIN = replace(WING, id="fin", name="Move fin")
PYLON = replace(WING, id="pylon", name="Load pylon")
TRUCK = Vehicle("truck", "Truck 1", "truck")
OUT = (Outage(Span(20, 30), "trouble"),)


def site(*tasks, teams=(RED, BLUE), accepted=None, **rest):
    return Problem(teams, tasks, accepted or (None,) * len(tasks), **rest)


def broken(problem, *slots, called_in=()):
    return [found.rule for found in check(problem, tuple(slot and Slot(*slot) for slot in slots), called_in)]


def test_task_has_a_compatible_team():
    problem = site(replace(WING, teams=frozenset({1})))
    assert broken(problem, (0, 0)) == [Rule.COMPATIBLE_TEAM]
    assert broken(problem, (1, 0)) == []


@pytest.mark.parametrize(("start", "rules"), [(4, [Rule.WINDOW]), (5, []), (60, []), (61, [Rule.WINDOW])])
def test_task_starts_inside_its_window(start, rules):
    assert broken(site(replace(WING, earliest=5)), (0, start)) == rules


@pytest.mark.parametrize(("start", "rules"), [(15, []), (30, []), (31, [Rule.WORKING_HOURS]), (41, [])])
def test_task_lies_wholly_inside_working_hours_and_touching_hours_join(start, rules):
    team = replace(RED, hours=(Span(0, 20), Span(20, 40), Span(41, 90)))
    assert broken(site(WING, teams=(team, BLUE)), (0, start)) == rules


@pytest.mark.parametrize(("start", "hit"), [(10, False), (11, True), (29, True), (30, False)])
@pytest.mark.parametrize(
    ("problem", "rule"),
    [
        (site(WING, teams=(replace(RED, outages=OUT), BLUE)), Rule.TEAM_OUTAGE),
        (site(WING, teams=(replace(RED, vehicle=0), BLUE), vehicles=(replace(TRUCK, outages=OUT),)), Rule.TEAM_OUTAGE),
        (site(replace(WING, locations=(0,)), locations=(Location("a", "Hangar A", OUT),)), Rule.CLOSURE),
        (site(replace(WING, vehicles=(0,)), vehicles=(replace(TRUCK, outages=OUT), TRUCK)), Rule.VEHICLES),
        (site(replace(WING, kinds=("truck",)), vehicles=(replace(TRUCK, outages=OUT),)), Rule.VEHICLES),
    ],
)
def test_outages_are_half_open_and_name_their_cause(problem, rule, start, hit):
    found = [(violation.rule, violation.causes) for violation in check(problem, (Slot(0, start),))]
    assert found == [(rule, ("trouble",))] * hit


def test_team_does_one_task_at_a_time():
    assert broken(site(WING, FIN), (0, 0), (0, 9)) == [Rule.ONE_TASK_AT_A_TIME]
    assert broken(site(WING, FIN), (0, 0), (0, 10)) == []


def test_groups_merge_even_through_a_dropped_task():
    problem = site(WING, FIN, PYLON, groups=((0, 1), (1, 2)))
    assert broken(problem, (0, 0), None, (1, 20)) == [Rule.SAME_TEAM]
    assert broken(problem, (1, 0), None, (1, 20)) == []


def test_after_orders_two_tasks_only_when_both_are_done():
    problem = site(WING, FIN, links=(Link(0, 1),))
    assert broken(problem, (0, 0), (1, 9)) == [Rule.AFTER]
    assert broken(problem, (0, 0), (1, 10)) == broken(problem, None, (1, 0)) == []


def test_needs_drops_the_successor_with_its_predecessor():
    problem = site(WING, FIN, links=(Link(0, 1, needs=True),))
    assert broken(problem, None, (1, 10)) == [Rule.NEEDS]
    assert broken(problem, (0, 0), None) == []


def test_a_named_vehicle_counts_against_its_kind():
    tasks = replace(WING, vehicles=(0,)), replace(FIN, kinds=("truck",))
    assert broken(site(*tasks, vehicles=(TRUCK,)), (0, 0), (1, 5)) == [Rule.VEHICLES]
    assert broken(site(*tasks, vehicles=(TRUCK, TRUCK)), (0, 0), (1, 5)) == []


def test_a_team_keeps_its_own_vehicle():
    rest = {"teams": (replace(RED, vehicle=0), BLUE), "vehicles": (TRUCK,)}
    assert broken(site(replace(WING, vehicles=(0,)), **rest), (1, 0)) == [Rule.COMPATIBLE_TEAM]
    assert broken(site(replace(WING, kinds=("truck",)), **rest), (1, 0)) == [Rule.VEHICLES]


def test_a_reserve_team_works_only_when_called_in():
    problem = site(WING, teams=(RED, replace(BLUE, reserve=True)))
    assert broken(problem, (1, 0)) == [Rule.RESERVE]
    assert broken(problem, (1, 0), called_in=(1,)) == []


def test_the_past_never_moves():
    problem = site(replace(WING, fact=Slot(0, 0)))
    assert broken(problem, (0, 1)) == broken(problem, (1, 0)) == broken(problem, None) == [Rule.PAST]


def test_inside_the_notice_time_a_task_stays_or_moves_beyond_it():
    problem = site(WING, accepted=(Slot(0, 12),), not_before=15)
    assert broken(problem, (0, 12)) == broken(problem, (1, 15)) == []
    assert broken(problem, (0, 14)) == broken(problem, (1, 12)) == [Rule.PAST]


def test_facts_that_break_the_rules_are_no_violation():
    facts = (replace(task, fact=Slot(0, 70), kinds=("truck",)) for task in (WING, FIN))
    problem = site(*facts, PYLON, vehicles=(TRUCK,), links=(Link(0, 1), Link(2, 0, needs=True)))
    assert broken(problem, (0, 70), (0, 70), None) == broken(problem, (0, 70), (0, 70), (0, 60)) == []


def test_pins_hold():
    problem = site(replace(WING, pinned_team=1, pinned_start=5))
    assert broken(problem, (0, 5)) == broken(problem, (1, 6)) == [Rule.PIN]
    assert broken(problem, (1, 5)) == []


def test_dropping_what_was_hit_keeps_the_rest_and_the_higher_priority():
    accepted = (Slot(0, 0), Slot(0, 5), Slot(1, 0))
    assert drop_hit(site(WING, FIN, PYLON, accepted=accepted)) == (accepted[0], None, accepted[2])
    assert drop_hit(site(WING, replace(FIN, priority=1), PYLON, accepted=accepted)) == (None, *accepted[1:])


@pytest.mark.parametrize("seed", range(40))
def test_domains_offer_exactly_the_slots_that_the_checker_passes_for_a_task_alone(seed):
    problem = tiny_shift(seed)
    offered, facts = domains(problem).starts, [task.fact for task in problem.tasks]
    for index, team, start in product(range(len(facts)), range(len(problem.teams)), range(-3, 14)):
        if facts[index] is None:
            found = check(problem, (*facts[:index], Slot(team, start), *facts[index + 1 :]))
            assert allows(offered[index].get(team, ()), start) == all(v.rule is Rule.NEEDS for v in found)


def test_among_many_outages_a_task_meets_exactly_those_that_it_overlaps():
    spans = [Span(70, 75), Span(5, 12), Span(30, 30), Span(10, 11), Span(40, 60), Span(45, 50), Span(60, 61)]
    outages = tuple(Outage(span, str(span)) for span in spans)
    task = replace(WING, earliest=0, latest=90, locations=(0,))
    problem = site(task, teams=(replace(RED, outages=outages), BLUE), locations=(Location("a", "Hangar A", outages),))
    for start in range(91):
        met = [(str(span),) for span in spans if set(range(*span)) & set(range(start, start + 10))]
        assert [violation.causes for violation in check(problem, (Slot(0, start),))] == met * 2
