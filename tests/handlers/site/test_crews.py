"""Several teams, breaks, overtime and resuming, from the plan to the schedule."""

import pytest

from replan_handlers.state.stored import dump_state, load_state
from replan_handlers.views.edits import try_edit
from replan_handlers.views.pages import team_pages
from replan_schemas.decisions import Edit
from replan_schemas.events import EventError
from tests.handlers.site.driver import at, event, fixed, hhmm, site_with, task

THREE = ("red", "blue", "green")
LUNCH = {"duration": 30, "earliest": "11:30", "due": "13:00"}
SPLIT = [{"start": "08:00", "end": "12:00"}, {"start": "12:30", "end": "16:00"}]


def red(**fields):
    return {"id": "red", "reserve": False, **fields}


def times(*spans):
    return [(hhmm(span.start), hhmm(span.end)) for span in spans]


def lift(**more):
    return fixed("lift", "red", "09:00", with_teams=["blue"], **more)


def test_a_task_for_two_teams_takes_both_and_one_is_replaced():
    site = site_with(lift(), teams=THREE)
    assert site.last("schedule").assignments[0].with_teams == ("blue",)
    site.ok("team.away", team="blue", start="09:30", end="11:00")
    [found] = site.solve().alternatives
    assert (found.changes[0].after.team, found.changes[0].after.with_teams) == ("red", ("green",))
    assert (found.measures.reallocated, found.measures.shifted, found.proofs[0].optimal) == (1, 0, True)
    assert {told.team: told.lines for told in found.instructions} == {
        "red": ("Do lift from 09:00 to 10:00 with green.",),
        "blue": ("Leave lift at 09:00: green takes it.",),
        "green": ("Take over lift from 09:00 to 10:00 with red, in place of blue.",),
    }
    site.accept()
    assert (site.hit, site.task("lift").slot.with_teams) == (set(), ("green",))
    assert load_state(dump_state(site.state)).tasks == site.state.tasks


def test_a_team_that_only_helps_is_on_duty_and_a_reserve_can_fill_a_seat():
    site = site_with(lift(), teams=[{"id": team} for team in THREE])
    assert [team.reserve for team in site.view.teams] == [False, False, True]
    site.ok("team.away", team="blue", start="08:00")
    assert [(found.id, found.called_in) for found in site.solve().alternatives] == [("A", ()), ("reserve", ("green",))]
    assert "lift needs two teams at once" in site.view.diagnosis.conflicts[0].text
    site.accept("reserve")
    assert (site.hit, site.view.teams[2].reserve) == (set(), False)


def test_a_slot_with_too_few_or_too_many_teams_is_hit():
    site = site_with(fixed("lift", "red", "09:00", teams_needed=2))
    assert [found.text for found in site.last("check").violations] == ["lift needs 2 teams, and has red."]
    site.repair()
    assert site.task("lift").slot.with_teams == ("blue",)
    site.ok("task.changed", task="lift", teams_needed=1)
    site.repair()
    assert (site.hit, site.task("lift").slot.with_teams) == (set(), ())
    assert site.ok("task.changed", task="lift", teams_needed=3).warnings == (
        "lift needs 3 teams, and only 2 may do it.",
    )


def test_a_started_task_holds_all_its_teams_and_stops_with_any():
    site = site_with(task("lift", "red", "09:00", with_teams=["blue"]), task("b", "blue", "10:00"))
    site.ok("task.started", task="lift", team="blue", at="09:00")
    assert (site.place("lift"), site.task("lift").slot.with_teams) == (("red", "09:00"), ("blue",))
    site.ok("task.running_late", task="lift", until="10:20", time="09:10")
    assert site.hit == {"b"}
    site.ok("team.away", team="blue", start="09:20", end="09:40", time="09:20")
    assert (site.status("lift"), site.task("lift").interruption.with_teams) == (["interrupted"], ("blue",))


def test_edits_and_pins_name_the_lead_and_leave_the_other_teams():
    site = site_with(task("lift", "red", "09:00", with_teams=["blue"]), task("g", "green", "11:00"), teams=THREE)
    assert site.decide("edit", changes=[{"task": "lift", "start": "11:00"}]).status == "applied"
    refused = site.decide("edit", changes=[{"task": "lift", "with_teams": ["green"]}])
    assert "green cannot do both" in refused.text
    assert site.decide("edit", changes=[{"task": "lift", "team": "blue"}]).status == "applied"
    assert (site.place("lift"), site.task("lift").slot.with_teams) == (("blue", "11:00"), ("red",))
    assert site.decide("pin", task="lift").status == "applied"
    assert site.decide("keep", changes=[{"task": "lift", "with_teams": ["green"]}]).status == "applied"
    site.repair()
    assert (site.task("lift").slot.with_teams, site.place("g")) == (("green",), ("green", "12:00"))


def test_a_break_moves_as_needed_and_is_no_change():
    site = site_with(task("a", "red", "10:00", 90), teams=[red(breaks=[LUNCH])])
    assert times(*site.last("schedule").breaks) == [("11:30", "12:00")]
    assert times(*try_edit(site.state, [Edit(task="a", start=at("11:00"))]).breaks) == [("12:30", "13:00")]
    site.ok("task.changed", task="a", duration=150)
    assert (site.hit, times(*site.view.breaks)) == (set(), [("12:30", "13:00")])
    assert times(*team_pages(site.state)["red"].breaks) == [("12:30", "13:00")]
    site.ok("task.changed", task="a", duration=160)
    assert [found.text for found in site.last("check").violations] == [
        "red has no time for its break of 30 minutes between 11:30 and 13:00, beside a."
    ]
    [found] = site.solve().alternatives
    assert (found.measures.shifted, found.measures.total_shift, found.proofs[0].optimal) == (1, 10, True)


def test_a_break_outweighs_any_task_and_is_named_as_the_reason():
    site = site_with(fixed("a", "red", "11:00", 200, priority=4), teams=[red(breaks=[LUNCH])])
    assert [found.dropped for found in site.solve().alternatives][:1] == [("a",)]
    site.solve()
    assert "red takes a break of 30 minutes between 11:30 and 13:00" in site.view.reasons.reasons[0].text


def test_a_break_that_has_begun_stays_and_one_that_is_over_is_not_taken_again():
    site = site_with(task("a", "red", "12:00"), teams=[red(breaks=[LUNCH])], settings={"notice": 0, "decision_time": 0})
    site.tick("11:40")
    refused = site.decide("edit", changes=[{"task": "a", "start": "11:45"}])
    assert "break from 11:30 to 12:00" in refused.text
    site.ok("task.running_late", task="a", until="14:00", time="12:10")
    assert (site.last("check").feasible, site.last("check").warnings) == (True, ())
    assert times(*site.view.breaks) == [("11:30", "12:00")]


def test_a_proposal_that_moves_a_break_holds_until_that_begins():
    site = site_with(teams=[red(breaks=[LUNCH])], time="11:00")
    site.ok("task.added", task=fixed("urgent", None, "11:40", 40))
    [found] = site.solve().alternatives
    assert (hhmm(found.valid_until), times(*found.breaks)) == ("11:30", [("12:20", "12:50")])
    assert "Take your break from 12:20 to 12:50." in found.instructions[0].lines


def test_a_break_that_the_past_leaves_no_room_for_lapses_with_a_warning():
    site = site_with(task("a", "red", "11:00", 30), task("b", "red", "14:00"), teams=[red(breaks=[LUNCH])])
    site.ok("task.running_late", task="a", until="12:45", time="11:20")
    check = site.last("check")
    assert (check.feasible, [(found.rule, found.tasks) for found in check.warnings]) == (True, [("break", ("a",))])


def test_no_break_is_taken_during_an_absence_or_an_attempt_that_was_cut_short():
    site = site_with(task("a", "red", "11:00", 90), teams=[red(breaks=[LUNCH])])
    site.ok("team.away", team="red", start="12:10", end="12:20", time="12:10")
    assert (site.status("a"), times(*site.view.breaks)) == (["interrupted"], [("12:20", "12:50")])


def test_overtime_saves_a_task_and_comes_before_fewer_changes():
    site = site_with(task("a", "red", "15:00"), teams=[red(overtime=45), "blue"])
    assert times(*site.view.teams[0].overtime_hours) == [("16:00", "16:45")]
    site.ok("task.delayed", task="a", until="15:30")
    [found] = site.solve().alternatives
    assert (found.dropped, found.overtime, found.measures.overtime) == ((), {"red": 30}, 30)
    assert found.text.endswith("Overtime: 30 minutes for red.")
    assert [objective.measure for objective in found.proofs[0].objectives][:3] == ["dropped", "overtime", "reallocated"]
    assert found.instructions[0].lines[-1] == "Work 30 minutes of overtime, until 16:30."
    site.accept()
    site.ok("team.changed", team="red", overtime=10)
    assert site.hit == {"a"}


def test_a_task_that_comes_after_the_shifts_end_may_still_be_done_in_overtime():
    site = site_with(teams=[red(overtime=120)])
    site.ok("task.added", task=task("late"), time="16:10")
    site.repair()
    assert site.place("late") == ("red", "16:17")


@pytest.mark.parametrize("team", [red(hours=SPLIT), red(breaks=[LUNCH | {"earliest": "12:00"}])])
def test_a_long_task_pauses_over_lunch_only_if_it_is_resumable(team):
    site = site_with(task("overhaul", "red", "08:00", 300), teams=[team])
    assert site.hit == {"overhaul"}
    site.ok("task.changed", task="overhaul", resumable=True)
    slot = site.task("overhaul").slot
    assert (site.hit, times(slot, *slot.pauses)) == (set(), [("08:00", "13:30"), ("12:00", "12:30")])
    site.tick("12:40")
    assert (site.status("overhaul"), site.task("overhaul").slot, site.view.check.warnings) == (["running"], slot, ())
    site.ok("task.finished", task="overhaul", at="12:40")
    assert [found.task for found in site.view.breaks] == ["overhaul"] * ("breaks" in team)


def test_a_pause_counts_towards_the_end_for_due_times_and_links():
    long = task("long", "red", "10:00", 150, resumable=True, due="12:45", late_by=60)
    site = site_with(long, task("next", "blue", "12:45", after=["long"]), teams=[red(hours=SPLIT), "blue"])
    assert (site.hit, site.task("long").lateness) == ({"long", "next"}, 15)


@pytest.mark.parametrize(("resumable", "end"), [(True, "15:35"), (False, None)])
def test_only_the_rest_of_an_interrupted_task_is_planned(resumable, end):
    work = task("a", "red", "11:00", 200, resumable=resumable)
    site = site_with(work, teams=[red(hours=SPLIT) if resumable else red()], settings={"decision_time": 0})
    site.ok("team.away", team="red", start="13:00", end="13:45", time="13:00")
    site.repair()
    slot = site.task("a").slot
    assert (site.task("a").remaining, slot and hhmm(slot.end)) == (110 if resumable else None, end)


def test_the_rest_shrinks_with_each_interruption_and_carries_over():
    site = site_with(task("a", "red", "13:00", 120, resumable=True), teams=["red"], settings={"decision_time": 0})
    site.ok("team.away", team="red", start="13:30", end="14:00", time="13:30")
    site.repair()
    site.ok("team.away", team="red", start="14:40", end="16:00", time="14:40")
    assert site.task("a").remaining == 50
    site.repair()
    site.plan(shift="late", start="16:00", end="22:00")
    site.tick("16:00")
    assert (site.task("a").shift, site.task("a").duration) == ("late", 50)


def test_pauses_are_the_same_whether_the_clock_moves_in_one_step_or_many():
    tasks = task("a", "red", "11:00", 70), task("b", "red", "12:10", 120, resumable=True)
    sites = [site_with(*tasks, teams=[red(breaks=[LUNCH])], time="08:00") for _ in range(2)]
    for clock in ("11:05", "12:00", "12:11", "12:30"):
        sites[0].tick(clock)
    for site in sites:
        site.tick("13:00")
    assert sites[0].state.tasks == sites[1].state.tasks
    assert times(*sites[0].task("b").slot.pauses) == [("12:11", "12:41")]


def test_a_shift_with_no_schedule_is_planned_with_all_four_rules():
    tasks = task("lift", teams_needed=2), task("long", duration=420, resumable=True, teams=["red"])
    site = site_with(*tasks, teams=[{"id": "red", "breaks": [LUNCH], "overtime": 60}, {"id": "blue"}])
    [found] = site.solve().alternatives
    assert (found.dropped, found.overtime, found.plan.teams_used, found.proofs[0].optimal) == ((), {"red": 30}, 2, True)
    assert site.accept("plan").status == "applied"
    assert site.hit == set()


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"tasks": [task("a", "red", "09:00", with_teams=["red"])]}, "must be another one"),
        ({"tasks": [task("a", "red", "09:00", with_teams=["b", "c"], teams_needed=2)]}, "name 3 teams"),
        ({"tasks": [task("a", teams_needed=0)]}, "teams_needed"),
        ({"teams": [red(breaks=[LUNCH | {"duration": 91}])]}, "do not fit"),
        ({"teams": [red(breaks=[LUNCH] * 5)]}, "at most 4 breaks"),
        ({"teams": [red(overtime=-1)]}, "overtime"),
    ],
)
def test_bad_fields_are_refused_with_their_place(fields, cause):
    with pytest.raises(EventError, match=cause):
        event("plan", **{"start": "08:00", "end": "16:00", "teams": [red()], "tasks": []} | fields)


def test_a_reserve_that_is_called_in_during_its_lunch_window_has_not_begun_its_break():
    site = site_with(fixed("a", "red", "11:50", 20), teams=[red(), {"id": "spare", "breaks": [LUNCH]}])
    site.ok("team.away", team="red", time="11:40")
    reserve = next(found for found in site.solve().alternatives if found.id == "reserve")
    assert (hhmm(reserve.valid_until), times(*reserve.breaks)) == ("11:45", [("12:10", "12:40")])
    tried = try_edit(site.state, [Edit(task="a", team="spare")])
    assert (tried.acceptable, times(*tried.breaks)) == (True, [("12:10", "12:40")])
    assert site.accept("reserve").status == "applied"
    assert (site.hit, times(*site.view.breaks)) == (set(), [("12:10", "12:40")])
