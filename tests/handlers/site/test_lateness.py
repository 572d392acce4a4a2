"""Lateness, the late alternative, and orders with sums."""

import pytest

from replan_handlers.jobs.job import due_job, no_answer
from replan_schemas.events import EventError
from tests.handlers.site.driver import event, fixed, hhmm, site_with, task
from tests.handlers.site.test_travel import MAP


def held_up(*tasks, until="09:20", teams=("red",), **fields):
    site = site_with(*tasks or [fixed("a", "red", "09:00")], teams=teams, **fields)
    site.ok("team.away", team="red", start="08:00", end=until)
    return site


@pytest.mark.parametrize(("own", "setting"), [(30, 0), (None, 30)])
def test_a_task_may_end_late_by_its_own_allowance_or_the_sites(own, setting):
    site = held_up(fixed("a", "red", "09:00", late_by=own), settings={"late_by": setting})
    [found] = site.solve().alternatives
    assert (found.lateness, found.overdue, found.measures.max_lateness) == ({"a": 20}, (), 20)
    assert found.text == "Nothing dropped, 1 shifted by 20 minutes. 1 late by 20 minutes."
    site.accept()
    assert (hhmm(site.task("a").due), site.task("a").late_by, site.task("a").lateness) == ("10:00", 30, 20)
    site.ok("site.settings", settings={"late_by": 10})
    assert site.hit == (set() if own else {"a"})
    site.ok("task.changed", task="a", late_by=0)
    assert site.hit == {"a"}


def test_the_late_alternative_comes_last_and_holds_once_it_is_accepted():
    site = held_up(teams=["red", {"id": "blue"}])
    alternatives = site.solve().alternatives
    assert [(found.id, found.overdue) for found in alternatives] == [("A", ()), ("reserve", ()), ("late", ("a",))]
    assert alternatives[2].text.startswith("Let a end 20 minutes late.")
    assert (site.view.lapsed, site.view.proposal.result) == ({}, "proved_optimal")
    assert site.accept("late").status == "applied"
    assert [hhmm(found.start) for found in site.last("schedule").assignments] == ["09:20"]
    site.ok("task.changed", task="a", priority=1)
    assert (site.hit, site.task("a").lateness) == (set(), 20)
    assert site.decide("edit", changes=[{"task": "a", "start": "09:21"}]).status == "refused"
    site.ok("task.changed", task="a", due="10:05")
    assert site.hit == {"a"}


def test_the_late_alternative_may_leave_a_task_where_it_is():
    site = site_with(fixed("a", "red", "09:00"))
    site.ok("task.changed", task="a", duration=70)
    site.repair("late")
    assert (site.hit, site.place("a")) == (set(), ("red", "09:00"))


def test_a_late_alternative_that_has_become_far_too_late_is_refused():
    site = held_up()
    site.solve()
    site.ok("task.changed", task="a", duration=120)
    assert site.accept("late").status == "refused"


def test_the_late_alternative_is_taken_only_by_name_and_not_offered_again():
    by_rule, unnamed = held_up(settings={"auto_accept": {}}), held_up()
    assert ([found.id for found in by_rule.solve().alternatives], by_rule.state.revision) == (["A", "late"], 1)
    unnamed.repair(None)
    assert unnamed.status("a") == ["backlog"]
    unnamed.ok("task.changed", task="a", name="Wing")
    assert unnamed.solve() is None


def test_an_own_order_may_be_named_late():
    site = held_up(settings={"orders": [{"name": "late", "measures": ["max_shift"]}]})
    assert [(found.id, found.dropped) for found in site.solve().alternatives] == [("late", ("a",)), ("late-2", ())]


@pytest.mark.parametrize(
    ("entry", "told"),
    [
        ({"travel": -1}, "the weight of travel must be 0, or a number from 0.001 to 1000"),
        ({"travel": 1e-4}, "the weight of travel"),
        ({"travel": "1"}, "the weight of travel"),
        ({"travel": 0}, "a sum needs a weight above 0"),
        ({"dropped": 1}, "a sum cannot hold 'dropped'"),
        (3, "a measure's name is needed"),
    ],
)
def test_a_bad_sum_is_refused(entry, told):
    with pytest.raises(EventError) as refusal:
        event("site.settings", settings={"orders": [{"name": "cost", "measures": [entry]}]})
    assert str(refusal.value).startswith(f"settings.orders[0].measures[0]: {told}")


def test_a_site_plans_and_repairs_by_a_sum():
    cost = {"name": "cost", "measures": [{"travel": 0.5, "lateness": 2}]}
    teams = [{"id": name, "base": "depot", "reserve": False} for name in ("red", "blue")]
    tasks = [task("a", locations="quay", due="09:00", late_by=60), task("b", locations="hangar")]
    site = site_with(*tasks, teams=teams, settings={"orders": [cost], "plan_order": "cost"}, **MAP)
    assert "no order 'cost' of its own" in site.send("site.settings", settings={"orders": ["A"]}).text
    [plan] = site.solve().alternatives
    found = plan.proofs[0].objectives[1]
    assert (found.measure, found.weights) == ("2 lateness + 0.5 travel", {"travel": 0.5, "lateness": 2})
    assert (plan.id, plan.orders, found.value / found.scale) == ("plan", ("cost",), 2 * 10 + 0.5 * 60)
    assert "60 minutes of travel." in plan.text
    assert (site.last("solve.metrics").travel, list(site.last("solve.metrics").proved)) == (
        60,
        ["dropped", found.measure],
    )
    site.accept("plan")
    site.ok("team.away", team=site.place("a")[0])
    site.repair("cost")
    assert (site.hit, site.last("schedule").backlog) == (set(), ())


def test_a_failed_solve_still_proposes_at_a_site_with_more_objectives():
    site = held_up(fixed("a", "red", "09:00", late_by=5), **MAP)
    site.take(no_answer(due_job(site.state), "it died"))
    assert len(site.view.proposal.alternatives[0].proofs[0].objectives) == 7
