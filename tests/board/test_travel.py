"""Travel, lateness and timed links on the board."""

import re

import pytest
from playwright.sync_api import expect

from tests.board import shift
from tests.board.shift import WIND, at, task

SOON_AFTER = {"task": "wing", "kind": "start_start", "min": 10, "max": 200}
PLAN = {
    "type": "plan",
    "time": at("07:00"),
    "start": at("08:00"),
    "end": at("14:00"),
    "settings": {"time_zone": "Europe/Paris", "clock": "simulated"},
    "teams": [{"id": "red", "name": "Red", "base": "quay"}, {"id": "blue", "name": "Blue", "base": "hangar"}],
    "locations": [{"id": "quay", "name": "Quay"}, {"id": "hangar", "name": "<b>Hangar</b>"}],
    "travel": {"locations": ["quay", "hangar"], "minutes": [[0, 20], [30, 0]]},
    "tasks": [
        task("wing", "Unload wing", "red", "08:00", 60, locations=["quay"]),
        task("fin", "Move fin", "blue", "09:00", 60, locations=["hangar"], links=[SOON_AFTER]),
        task("pylon", "Load pylon", "red", "12:00", 60, locations=["hangar"], due=at("12:45"), late_by=30),
    ],
}


@pytest.fixture
def site(new_site):
    new_site.send(PLAN)
    return new_site


def minutes(planner, mark):
    """Where a mark begins and ends, in minutes from 08:00."""
    hour, box = planner.bar("Unload wing").bounding_box(), mark.bounding_box()
    return tuple(round(60 * (x - hour["x"]) / hour["width"]) for x in (box["x"], box["x"] + box["width"]))


def row(planner, name):
    return planner.repairs.get_by_role("row", name=name).get_by_role("cell")


def test_the_chart_and_the_card_show_travel_lateness_and_links(planner):
    assert minutes(planner, planner.chart.get_by_title("20 min from Quay to <b>Hangar</b>")) == (220, 240)
    assert minutes(planner, planner.chart.get_by_title("30 min from <b>Hangar</b> to Quay")) == (300, 330)
    assert minutes(planner, planner.bar("Load pylon").locator(".past-due")) == (285, 300)
    assert minutes(planner, planner.chart.locator(".links path")) == pytest.approx((0, 60), abs=1)
    planner.expect_bar("Load pylon", "15 min late")
    planner.bar("Load pylon").click()
    expect(planner.card).to_contain_text("Ends 15 min after it is due")
    expect(planner.card).to_contain_text("20 min from Quay to <b>Hangar</b>")
    planner.bar("Unload wing").click()
    expect(planner.card).to_contain_text("Move fin starts 10 to 200 min after Unload wing starts")


def test_a_drag_shows_the_way_that_is_too_long_and_clings_to_the_first_start_that_holds(site, planner):
    planner.pick_up("Move fin", 8, "Red")
    expect(planner.foot).to_contain_text("Red cannot get from Quay to <b>Hangar</b> in 8 minutes")
    expect(planner.chart.locator(".leg.short")).to_be_visible()
    planner.page.mouse.up()
    planner.pick_up("Move fin", 11, "Red")
    planner.page.mouse.up()
    expect(planner.foot).to_contain_text("Holds.")
    expect(planner.chart.locator(".leg.short")).to_be_hidden()
    planner.press("Apply")
    expect(planner.foot).not_to_contain_text("Holds.")
    assert site.place("fin") == ("red", "09:20")


def test_a_move_past_a_links_maximum_shows_it_broken(planner):
    planner.pick_up("Move fin", 180, "Blue")
    expect(planner.foot).to_contain_text("must start 10 to 200 minutes after the start of Unload wing")
    expect(planner.chart.locator(".links .broken")).to_have_count(1)


def test_the_form_changes_lateness_and_where_a_task_ends(site, planner):
    planner.bar("Move fin").click()
    planner.press("Report\N{HORIZONTAL ELLIPSIS}")
    planner.form.get_by_role("combobox", name="News").select_option("has changed")
    planner.form.get_by_role("spinbutton", name="May be late by").fill("25")
    planner.form.get_by_role("combobox", name="Ends at").select_option("Quay")
    planner.press("Report", planner.form)
    expect(planner.card).to_contain_text("25 min")
    assert (site.task("fin")["late_by"], site.task("fin")["locations"]) == (25, ["hangar", "quay"])


def test_alternatives_are_compared_in_lateness_and_travel_and_a_sum_has_its_value(site, planner):
    cost = {"name": "cost", "measures": [{"travel": 0.5, "lateness": 2}]}
    away = {"type": "team.away", "teams": ["blue"], "start": at("08:00"), "end": at("14:00")}
    site.send({"type": "site.settings", "settings": {"orders": [cost]}}, away)
    planner.choose(re.escape("Least 2 \N{MULTIPLICATION SIGN} lateness"))
    expect(row(planner, "Time late")).to_have_text(["0 min"])
    expect(row(planner, "Travel").last).to_have_text("50 min")
    expect(planner.changes).to_contain_text("travel: 25")


def test_the_late_alternative_saves_a_task_on_a_site_that_allows_no_lateness(new_site, visit):
    new_site.send(shift.PLAN, WIND)
    planner = visit(new_site)
    planner.choose("Let Load pylon end too late")
    expect(row(planner, "Tasks dropped")).to_have_text(["1", "0"])
    expect(row(planner, "Time late")).to_have_text(["0 min", "10 min"])
    expect(planner.repairs.get_by_role("rowheader", name="Travel")).to_be_hidden()
    expect(planner.changes).to_contain_text("Load pylon ends 10 min late")
    planner.accept()
    expect(planner.repairs).to_contain_text("Nothing to decide")
    assert new_site.place("pylon") == ("red", "12:10")
