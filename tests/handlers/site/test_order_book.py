"""Plans, and changes to their tasks."""

from itertools import permutations

import pytest

from tests.handlers.site.driver import CRANES, Site, at, fixed, hhmm, site_with, task


@pytest.mark.parametrize(
    ("tasks", "fields", "place", "cause"),
    [
        ([task("a", "redd", "09:00")], {}, "tasks[0].team", "there is no team 'redd' (did you mean 'red'?)"),
        ([task("a", teams="pink")], {}, "tasks[0].teams", "no team 'pink'"),
        ([task("a", locations="roof")], {}, "tasks[0].locations", "no location 'roof'"),
        ([task("a", vehicles="crane-3")], {"vehicles": CRANES}, "tasks[0].vehicles", "no vehicle 'crane-3'"),
        ([task("a", vehicle_kinds="tug")], {}, "tasks[0].vehicle_kinds", "no vehicle of kind 'tug'"),
        ([task("a"), task("b", needs="c")], {}, "tasks[1].needs", "no task 'c'"),
        ([task("a"), task("a")], {}, "tasks[1].id", "also the id of tasks[0]"),
        ([], {"teams": [{"id": "red", "vehicle": "van"}]}, "teams[0].vehicle", "no vehicle 'van'"),
        ([task("a", after="a")], {}, "tasks[0].after", "circle: a -> a"),
        ([task("a", needs="b"), task("b", needs="a")], {}, "tasks[1].needs", "circle: a -> b -> a"),
        ([task("a", "red", "2062-03-02T09:00:00Z")], {}, "tasks[0].start", "over 31 days"),
        ([], {"end": "2026-04-03T09:00:00Z"}, "end", "the limit is 31"),
        ([], {"end": "08:00"}, "end", "must end"),
        ([task("a")], {"start": None}, "start", "give the shift's start"),
        ([], {"time": "16:00"}, "end", "the shift is over"),
    ],
)
def test_a_bad_plan_is_refused_with_place_and_cause_and_leaves_nothing(tasks, fields, place, cause):
    site = Site()
    (fault,) = site.plan(*tasks, **fields).faults
    assert (fault.place, cause in fault.cause) == (place, True), fault
    assert (site.state, len(site.dead)) == (None, 1)


def test_all_faults_of_a_plan_are_listed_and_a_long_circle_is_found():
    assert len(Site().plan(task("a", teams="x"), task("b", after="y")).faults) == 2
    chain = [task(f"t{number}", after=f"t{(number + 1) % 3000}") for number in range(3000)]
    assert len(Site().plan(*chain).text) < 200


def test_a_task_that_no_schedule_can_do_gets_a_warning():
    receipt = Site().plan(task("a", skills="weld"), task("b", earliest="09:00", due="09:30"))
    assert receipt.warnings == (
        "No team may do a, which needs weld.",
        "b takes 60 minutes, which is more than its window.",
    )


def test_a_plan_with_no_schedule_is_planned_with_the_fewest_teams_and_proposed():
    tasks = [task(name, duration=120, due="12:00") for name in "abcd"]
    site = site_with(*tasks, teams=[{"id": team} for team in ("red", "blue", "green")])
    assert (site.state.revision, site.all("schedule")) == (0, [])
    proposal = site.solve()
    (plan,) = proposal.alternatives
    assert (proposal.kind, proposal.result, plan.plan.teams_used, plan.plan.dispersion) == (
        "plan",
        "proved_optimal",
        2,
        0,
    )
    assert site.accept(None).status == "applied"
    assert (site.state.revision, len(site.last("schedule").assignments)) == (1, 4)
    assert sum(team.reserve for team in site.view.teams) == 1


def test_an_order_book_that_cannot_be_done_in_full_gets_a_partial_plan_with_reasons():
    site = site_with(task("a", due="09:00", priority=1), task("b", due="09:00"), teams=["red"])
    assert site.solve().alternatives[0].dropped == ("b",)
    site.solve()
    assert [(reason.task, reason.verdict) for reason in site.last("reasons").reasons.reasons] == [("b", "conflict")]


def test_a_shift_takes_its_span_and_its_id_from_its_content():
    site = site_with(task("a", "red", "09:00"), task("b", "red", "11:00"), shift=None, start=None, end=None)
    (shift,) = site.view.shifts
    assert (shift.id, shift.start, shift.end) == ("2026-03-02 09:00", at("09:00"), at("12:00"))


def test_a_newer_plan_replaces_the_shift_but_not_its_past_or_what_is_newer_still():
    site = site_with(task("a", "red", "09:00"), task("b", "blue", "11:00"), task("c", "blue", "12:00"), time="07:00")
    site.ok("task.changed", task="b", duration=30, time="09:30")
    site.ok("task.added", task=task("d"), time="09:30")
    assert site.plan(task("b", "blue", "13:00"), teams=["blue"], time="09:20").status == "applied"
    assert {found.id: site.place(found.id) for found in site.view.tasks} == {
        "a": ("red", "09:00"),
        "b": ("blue", "13:00"),
        "d": None,
    }
    assert (site.task("b").duration, site.state.revision) == (30, 2)
    assert site.plan(task("z"), time="08:00").status == "outdated"


def test_the_same_plan_again_does_not_undo_a_decision():
    site = site_with(task("a", "red", "09:00"))
    site.decide("edit", changes=[{"task": "a", "team": "blue"}])
    assert site.plan(task("a", "red", "09:00")).status == "duplicate"
    assert site.place("a") == ("blue", "09:00")


def test_an_added_task_enters_the_schedule_only_by_a_decision():
    site = site_with(task("a", "red", "09:00"))
    site.ok("task.added", task=task("b", "red", "10:00", after="a"), id="order-7")
    assert (site.status("b"), site.state.revision, site.last("check").violations[0].causes) == (
        ["new"],
        1,
        ("order-7",),
    )
    site.repair()
    assert site.place("b")[1] >= "10:00"
    assert site.send("task.added", task=task("b", duration=5)).faults[0].place == "task.id"


def test_a_new_task_that_does_not_fit_is_proposed_for_the_backlog():
    site = site_with(fixed("a", "red", "09:00"), teams=["red"])
    site.ok("task.added", task=fixed("b", None, "09:00"))
    assert [change.text for change in site.solve().alternatives[0].changes] == ["b gets no slot."]
    site.accept()
    assert (site.last("schedule").backlog, site.last("check").feasible) == (("b",), True)


@pytest.mark.parametrize("order", list(permutations(range(3))))
def test_each_field_of_a_task_keeps_its_newest_value(order):
    site = site_with(task("a", "red", "12:00"))
    changes = [
        {"duration": 10, "priority": 1, "time": "09:00"},
        {"duration": 20, "time": "09:01"},
        {"duration": 60, "time": "09:02"},
    ]
    for index in order:
        site.send("task.changed", task="a", **changes[index])
    assert (site.task("a").duration, site.task("a").priority) == (60, 1)


@pytest.mark.parametrize("order", list(permutations(range(3))))
def test_reports_on_a_task_may_come_in_any_order(order):
    site = site_with(task("a", "red", "09:00"))
    reports = [
        ("started", {"time": "09:10", "team": "blue"}),
        ("running_late", {"time": "09:50", "until": "10:40"}),
        ("finished", {"time": "10:30"}),
    ]
    for kind, fields in (reports[index] for index in order):
        assert site.send(f"task.{kind}", task="a", **fields).status != "refused"
    assert (site.place("a"), hhmm(site.task("a").slot.end), site.status("a")) == (
        ("blue", "09:10"),
        "10:30",
        ["finished"],
    )


def test_a_change_is_checked_like_a_plan():
    site = site_with(task("a", "red", "09:00"), task("b", "red", "10:00", after="a"))
    assert str(site.send("task.changed", task="a", needs="b").faults[0]).startswith("needs: the links run in a circle")
    assert site.send("task.changed", task="a", teams="pink").faults[0].place == "teams"
    site.ok("task.changed", task="a", duration=61)
    assert site.hit == {"a", "b"}


def test_a_delay_keeps_the_due_time_unless_it_gives_a_new_one():
    site = site_with(fixed("a", "red", "09:00"))
    site.ok("task.delayed", task="a", until="09:20")
    assert site.solve().alternatives[0].dropped == ("a",)
    site.ok("task.delayed", task="a", until="09:20", due="11:00")
    site.repair()
    assert site.place("a") == ("red", "09:20")


def test_a_cancelled_task_takes_those_that_need_it_with_it_until_it_is_added_again():
    site = site_with(
        task("a", "red", "09:00"), task("b", "red", "10:00", needs="a"), task("c", "red", "11:00", after="a")
    )
    site.ok("task.cancelled", task="a", time="08:10")
    assert [violation.text for violation in site.last("check").violations] == ["b needs a, which is cancelled."]
    assert site.solve().alternatives[0].dropped == ("b",)
    assert site.send("task.added", task=task("a"), time="08:05").status == "outdated"
    assert site.send("task.delayed", task="a", until="12:00").status == "outdated"
    site.ok("task.added", task=task("a"), time="08:15")
    assert site.solve().alternatives[0].dropped == ()


def test_a_setting_that_is_left_out_keeps_its_value():
    site = site_with(task("a", "red", "09:00"), settings={"notice": 9})
    site.ok("site.settings", settings={"time_zone": "Asia/Kolkata"}, time="08:00")
    assert site.send("site.settings", settings={"time_zone": "UTC"}, time="07:00").status == "outdated"
    assert (site.view.settings.notice, site.place("a")) == (9, ("red", "14:30"))
    assert site.send("site.settings", settings={"auto_accept": {"order": "Z"}}).status == "refused"
