import pytest

from replan_handlers.jobs.job import due_job
from replan_handlers.views.edits import try_edit
from replan_schemas.decisions import Edit
from replan_schemas.events import EventError
from tests.handlers.site.driver import at, fixed, site_with, task


@pytest.fixture
def site():
    """Order A has Red do `a` ten minutes later; the other orders give it to Blue."""
    site = site_with(task("a", "red", "09:00"), task("b", "blue", "12:00"), time="08:00")
    site.ok("team.away", team="red", end="09:10")
    site.solve()
    return site


def test_only_a_decision_changes_the_schedule_and_it_records_who_decided(site):
    assert (site.state.revision, site.place("a")) == (1, ("red", "09:00"))
    site.accept(by="claimed", actor="day-desk")
    result, schedule, check = site.outcome.outputs
    assert (result.applied, result.stale, result.by, result.orders, result.saved) == (
        True,
        False,
        "day-desk",
        ("A",),
        1,
    )
    assert (schedule.revision, schedule.by, schedule.assignments[0].start, check.feasible) == (
        2,
        "day-desk",
        at("09:10"),
        True,
    )
    assert (site.view.proposal, site.view.decisions, due_job(site.state)) == (None, (result,), None)


def test_of_two_planners_who_decide_at_once_the_second_is_told_of_the_first(site):
    site.accept("A", by="day-desk")
    assert site.accept("A", revision=1).status == "duplicate"
    assert site.accept("B", revision=1).text == "day-desk has already accepted alternative A instead."
    assert (site.last("decision.result").applied, site.last("decision.result").stale) == (False, True)
    assert site.decide("reject", proposal=site.last("proposal").id, revision=1).status == "refused"
    receipt = site.decide("edit", revision=1, changes=[{"task": "a", "team": "blue", "start": "09:00"}])
    assert receipt.text == "The schedule has changed since: revision 2, by day-desk, gave a to red at 09:10."
    assert site.state.revision == 2


def test_a_stale_decision_is_applied_if_it_still_holds():
    site = site_with(task("a", "red", "09:00"), task("b", "blue", "12:00"))
    site.ok("task.added", task=fixed("c", None, "10:00"))
    site.solve()
    site.decide("edit", changes=[{"task": "b", "start": "13:00"}])
    assert site.accept(revision=1).status == "applied"
    assert (site.last("decision.result").stale, site.place("b")[1], site.place("c")[1]) == (True, "13:00", "10:00")


def test_a_stale_decision_that_no_longer_holds_is_refused_with_the_reason(site):
    site.ok("team.away", team="blue", end="10:00", reason="meeting")
    assert (site.view.stale, list(site.view.lapsed)) == (True, ["B"])
    assert "needs blue, which is away from 08:00 to 10:00 (meeting)" in site.accept("B").text
    assert site.last("decision.result").violations[0].rule == "team_outage"
    assert site.accept("A").status == "applied"


def test_a_proposal_that_was_just_replaced_can_still_be_accepted(site):
    old = site.last("proposal").id
    site.ok("task.changed", task="b", duration=30)
    assert site.solve().id != old
    assert site.accept(proposal=old).status == "applied"


def test_a_decision_must_name_what_exists(site):
    assert site.accept(revision=7).faults[0].place == "revision"
    assert site.last("proposal").id in site.accept(proposal="p0").text
    assert site.accept(None).text == "alternative: name one of the proposal's alternatives: 'A' or 'B'"
    assert site.decide("edit", changes=[{"task": "z", "drop": True}]).faults[0].place == "changes[0].task"


def test_a_rejected_proposal_is_closed_until_the_next_change_or_a_planner_asks_again(site):
    name = site.last("proposal").id
    assert site.decide("reject", proposal=name).status == "applied"
    assert (site.view.proposal, due_job(site.state), site.state.revision) == (None, None, 1)
    assert site.decide("reject", proposal=name).status == "duplicate"
    site.ok("task.changed", task="b", duration=30)
    site.decide("reject", proposal=site.solve().id)
    site.decide("keep", changes=[])
    assert site.solve() is not None


def test_an_edited_schedule_must_hold_as_a_whole(site):
    assert site.decide("edit", changes=[{"task": "b", "start": "13:00"}]).status == "refused"
    assert (
        site.decide("edit", changes=[{"task": "b", "start": "13:00"}, {"task": "a", "drop": True}]).status == "applied"
    )
    assert (site.last("schedule").backlog, site.last("decision.result").dropped, due_job(site.state)) == (
        ("a",),
        1,
        None,
    )


def test_a_dragged_task_is_judged_at_once_by_what_it_breaks_itself(site):
    def tried(name, team, start):
        found = try_edit(site.state, [Edit(task=name, team=team, start=at(start))])
        return found.holds, found.acceptable, [violation.rule for violation in found.violations]

    assert tried("b", "blue", "13:00") == (True, False, [])
    assert tried("a", "blue", "09:00") == (True, True, [])
    assert tried("a", "blue", "11:30") == (False, False, ["one_task_at_a_time"])
    assert tried("a", "blue", "08:04") == (False, False, ["past"])
    with pytest.raises(EventError, match="no team 'pink'"):
        tried("a", "pink", "09:00")


def test_an_edit_calls_in_a_reserve_team():
    site = site_with(task("a", "red", "09:00"), teams=[{"id": "red"}, {"id": "yellow"}])
    assert try_edit(site.state, [Edit(task="a", team="yellow")]).text == "This holds. It calls in yellow."
    site.decide("edit", changes=[{"task": "a", "team": "yellow"}])
    assert (site.last("check").feasible, site.view.teams[1].reserve) == (True, False)


def test_kept_changes_stay_and_the_rest_is_repaired_around_them(site):
    assert site.decide("keep", changes=[{"task": "a", "start": "08:30"}]).status == "refused"
    assert site.decide("keep", changes=[{"task": "a", "team": "blue", "start": "11:30"}]).status == "applied"
    site.repair()
    assert (site.place("a"), site.place("b"), site.view.kept) == (("blue", "11:30"), ("blue", "12:30"), ())
    assert site.task("a").pinned_team is None


@pytest.mark.parametrize(
    ("pin", "place"),
    [
        ({"team": "red"}, ("red", "09:10")),
        ({"start": "09:00"}, ("blue", "09:00")),
        ({"team": "blue", "start": "14:00"}, ("blue", "14:00")),
    ],
)
def test_a_pin_binds_every_alternative_until_it_is_lifted(site, pin, place):
    assert site.decide("pin", task="a", **pin).status == "applied"
    (only,) = site.solve().alternatives
    assert (only.changes[0].after.team, only.changes[0].after.start) == (place[0], at(place[1]))
    site.decide("unpin", task="a")
    assert len(site.solve().alternatives) == 2


def test_a_pin_that_cannot_hold_is_refused_with_the_reason(site):
    assert "needs red, which is away" in site.decide("pin", task="a").text
    assert "whatever the team" in site.decide("pin", task="a", start="15:30").text
    site.decide("pin", task="b")
    assert "blue cannot do both" in site.decide("pin", task="a", team="blue", start="12:30").text
    assert site.task("a").pinned_start is None


def test_a_pin_that_stops_holding_is_explained():
    site = site_with(task("a", "red", "09:00"))
    site.decide("pin", task="a")
    site.ok("team.away", team="red")
    (only,) = site.solve().alternatives
    assert (only.broken_pins, only.text) == (("a",), "1 dropped. The pin of a cannot hold.")
    site.solve()
    (reason,) = site.last("reasons").reasons.reasons
    assert "pin" in [factor.kind for factor in reason.conflict.factors]


@pytest.mark.parametrize(
    ("rule", "revision"),
    [
        ({}, 2),
        ({"max_shift": 10}, 2),
        ({"max_shift": 9}, 1),
        ({"max_shift": 0, "order": "B"}, 2),
        ({"max_changes": 0}, 1),
    ],
)
def test_auto_accept_takes_a_final_proposal_within_its_limits(rule, revision):
    site = site_with(task("a", "red", "09:00"), settings={"auto_accept": rule})
    site.ok("team.away", team="red", end="09:10")
    site.solve()
    assert (site.state.revision, site.last("schedule").by) == (revision, "auto-accept" * (revision - 1))


@pytest.mark.parametrize("allowed", [0, 1])
def test_auto_accept_drops_and_plans_only_where_the_rule_says_so(allowed):
    rule = {"max_dropped": allowed, "plans": bool(allowed)}
    site = site_with(task("a"), teams=["red"], settings={"auto_accept": rule})
    site.solve()
    assert site.state.revision == allowed
    site.accept(None)
    site.ok("team.away", team="red")
    site.solve()
    assert site.state.revision == 1 + allowed
    site.solve()
    assert [reason.task for reason in site.view.reasons.reasons] == ["a"]


def test_a_kept_change_that_time_has_overtaken_is_let_go(site):
    site.decide("keep", changes=[{"task": "a", "team": "blue", "start": "08:10"}])
    site.solve()
    site.tick("08:06")
    assert (site.view.kept, site.solve().alternatives[0].dropped) == ((), ())
