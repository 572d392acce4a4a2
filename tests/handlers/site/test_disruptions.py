from itertools import permutations

import pytest

from replan_handlers.handle import wants_weather
from replan_handlers.updates.disruptions import MAX_DISRUPTIONS
from tests.handlers.site.driver import CRANES, HANGARS, site_with, task

KINDS = [
    ("team.away", "team.back", {"team": "red"}),
    ("vehicle.breakdown", "vehicle.back", {"vehicle": "crane-1"}),
    ("weather.closure", "weather.all_clear", {"location": "apron"}),
]


@pytest.fixture
def site():
    return site_with(
        task("a", "red", "12:00", vehicles="crane-1", locations="apron"), vehicles=CRANES, locations=HANGARS
    )


@pytest.mark.parametrize(("begin", "end", "subject"), KINDS)
def test_a_disruption_is_updated_and_lifted_by_its_id(site, begin, end, subject):
    name = site.ok(begin, time="09:00", end="11:00", **subject).disruption
    assert site.hit == set()
    site.ok(begin, disruption=name, time="10:00", **subject)
    assert (site.hit, site.outages()) == ({"a"}, [(*subject.values(), "09:00", None)])
    assert site.last("check").violations[0].causes == (name,)
    site.ok(end, disruption=name, time="11:30")
    assert (site.hit, site.outages()) == (set(), [(*subject.values(), "09:00", "11:30")])


@pytest.mark.parametrize("order", list(permutations(range(3))))
@pytest.mark.parametrize("name", ["sick", None])
def test_an_older_update_never_overwrites_a_newer_one(site, order, name):
    updates = [
        ("team.away", {"start": "09:00", "end": "10:00", "time": "09:00"}),
        ("team.away", {"start": "09:00", "time": "09:30"}),
        ("team.back", {"time": "10:30"}),
    ]
    for kind, fields in (updates[index] for index in order):
        assert site.send(kind, team="red", disruption=name, **fields).status in ("applied", "outdated")
    assert site.outages() == [("red", "09:00", "10:30")]


def test_an_older_lift_does_not_end_a_disruption_that_was_confirmed_since(site):
    site.ok("team.away", team="red", disruption="sick", start="09:00", time="10:00")
    assert site.send("team.back", disruption="sick", time="09:30").status == "outdated"
    assert site.outages() == [("red", "09:00", None)]


def test_a_team_that_is_back_is_still_away_for_its_later_meeting(site):
    site.ok("team.away", team="red", time="09:00")
    site.ok("team.away", team="red", start="14:00", end="15:00", disruption="meeting")
    site.ok("team.back", team="red", time="09:30")
    assert site.outages() == [("red", "09:00", "09:30"), ("red", "14:00", "15:00")]
    site.ok("team.back", disruption="meeting")
    assert site.outages() == [("red", "09:00", "09:30")]


def test_a_team_can_be_away_again_with_the_very_same_event(site):
    for clock, kind in (("09:00", "away"), ("09:10", "back"), ("09:20", "away")):
        site.tick(clock)
        site.ok(f"team.{kind}", team="red")
    assert site.outages() == [("red", "09:00", "09:10"), ("red", "09:20", None)]


def test_teams_come_back_from_a_fire_drill_one_by_one(site):
    site.ok("team.away", teams="*", time="09:00")
    site.ok("team.back", team="red", time="09:10")
    assert site.outages() == [("red", "09:00", "09:10"), ("blue", "09:00", None)]


def test_the_whole_site_opens_only_as_a_whole(site):
    site.ok("weather.closure", locations="*", time="09:00")
    assert "whole site" in site.ok("weather.all_clear", location="apron", time="09:10").warnings[0]
    site.ok("weather.all_clear", locations="*", time="09:20")
    assert site.outages() == [("*", "09:00", "09:20")]


def test_a_lift_of_an_unknown_disruption_warns(site):
    assert "'sik'" in site.ok("team.back", disruption="sik").warnings[0]


def test_an_id_belongs_to_one_kind_of_disruption(site):
    site.ok("team.away", team="red", disruption="x")
    assert site.send("vehicle.back", disruption="x").faults[0].place == "disruption"


def test_disruptions_that_are_over_make_room_and_others_are_limited(site):
    for number in range(MAX_DISRUPTIONS):
        site.ok("team.away", team="blue", disruption=f"d{number}", start="09:00", end="10:00")
    assert "limit" in site.send("team.away", team="red").text
    site.ok("team.away", team="red", time="10:00")
    assert len(site.state.disruptions) == MAX_DISRUPTIONS


def test_weather_rules_close_and_open_locations(site):
    assert not wants_weather(site.state)
    rule = {"over": 15, "unit": "m/s", "locations": ["apron", "roof"], "after_minutes": 10}
    assert "'roof'" in site.ok("site.settings", settings={"weather": {"wind": [rule]}}).warnings[0]
    assert wants_weather(site.state)
    site.ok("weather.wind", speed=20, unit="m/s", time="09:00")
    assert (site.hit, site.view.disruptions[0].from_weather_rules) == ({"a"}, True)
    site.ok("weather.wind", speed=5, unit="m/s", time="10:00")
    assert (site.hit, site.outages()) == (set(), [("apron", "roof", "09:00", "10:10")])


def test_a_planner_may_lift_what_an_alert_closed_and_new_rules_apply_to_alerts_already_heard(site):
    hazard = {"event": "High Wind Warning", "severity": "severe", "start": "11:00", "end": "14:00"}
    site.ok("weather.alert", sender="met", identifier="1", sent="08:00", hazards=[hazard])
    assert site.outages() == []
    site.ok("site.settings", settings={"weather": {"alerts": [{"events": ["wind"], "locations": ["apron"]}]}})
    assert site.hit == {"a"}
    site.ok("weather.all_clear", location="apron", time="11:30")
    site.ok("weather.alert", sender="met", identifier="2", sent="11:40", hazards=[hazard | {"event": "Fog"}])
    assert site.outages() == [("apron", "11:00", "11:30")]
