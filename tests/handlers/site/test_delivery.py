"""Events that come twice, too early, or for nothing that exists."""

import pytest

from replan_handlers.handle import MAX_SEEN, MAX_WAITING, next_tick, state_of, waiting
from replan_schemas.events import EventError
from tests.handlers.site.driver import Site, at, event, site_with, task

REPEATED = [
    ("team.away", {"team": "red"}),
    ("team.away", {"team": "red", "start": "10:00", "end": "11:00"}),
    ("team.back", {"team": "red"}),
    ("task.added", {"task": task("c")}),
    ("task.changed", {"task": "b", "duration": 5}),
    ("task.delayed", {"task": "b", "until": "13:00"}),
    ("task.cancelled", {"task": "b"}),
    ("task.started", {"task": "a"}),
    ("task.running_late", {"task": "a", "until": "13:00"}),
    ("task.finished", {"task": "a"}),
    ("decision.pin", {"task": "b", "revision": 1}),
    ("decision.edit", {"changes": [{"task": "b", "team": "blue"}], "revision": 1}),
    ("site.settings", {"settings": {"notice": 1}}),
]


@pytest.mark.parametrize("marks", [{"id": "x"}, {"time": "09:10"}, {}])
@pytest.mark.parametrize(("kind", "fields"), REPEATED)
def test_a_repeated_event_changes_nothing(kind, fields, marks):
    site = site_with(task("a", "red", "09:00"), task("b", "red", "12:00"), clock="wall")
    site.tick("09:10")
    site.ok(kind, **fields, **marks)
    state, site.received = site.state, at("09:13")
    assert site.send(kind, **fields, **marks).status == "duplicate"
    assert (site.state is state, site.outcome.outputs) == (True, ())


def test_an_id_counts_for_its_source_only_and_the_memory_of_ids_is_bounded():
    site = site_with(task("a", "red", "09:00"))
    site.ok("team.away", team="red", id="1", source="hr")
    site.ok("team.back", team="red", id="1", source="gate")
    assert site.send("team.away", team="red", id="1", source="hr").status == "duplicate"
    for number in range(MAX_SEEN + 5):
        site.send("clock.tick", id=f"t{number}")
    assert len(site.state.seen.split()) == MAX_SEEN


def test_events_wait_for_their_plan_and_their_task_and_are_applied_in_order():
    site = Site()
    for kind, fields in (
        ("task.changed", {"task": "c", "duration": 10}),
        ("task.added", {"task": task("c", after="b")}),
        ("task.changed", {"task": "c", "duration": 20}),
        ("team.away", {"team": "red", "id": "sick"}),
    ):
        assert site.send(kind, **fields).status == "waiting"
    assert site.send("team.away", team="red", id="sick").status == "duplicate"
    site.plan(task("a", "red", "09:00"))
    assert ([receipt.event for receipt in site.outcome.released], site.hit, site.view.waiting) == (["sick"], {"a"}, 3)
    site.ok("task.added", task=task("b"))
    assert (site.task("c").duration, site.view.waiting, site.dead) == (20, 0, [])


def test_an_event_that_waits_too_long_is_dead_lettered_and_the_site_leaves_memory():
    site = Site("wall")
    site.send("team.away", team="red")
    assert (next_tick(site.state), waiting(site.state)) == (at("08:00"), (site.journal[0],))
    site.tick("07:59")
    assert site.dead == []
    site.tick("08:00")
    assert site.dead == [(site.journal[0], "site: site 'plant' has no plan for it, even after 60 minutes")]
    assert site.state is None


def test_the_number_of_waiting_events_is_bounded():
    site = site_with(task("a", "red", "09:00"))
    statuses = [site.send("task.finished", task=f"x{number}").status for number in range(MAX_WAITING + 1)]
    assert (statuses.count("waiting"), statuses[-1], len(site.dead)) == (MAX_WAITING, "refused", 1)


@pytest.mark.parametrize(
    ("kind", "fields"),
    [
        ("team.away", {"teams": ["red", "pink"]}),
        ("team.back", {"team": "pink"}),
        ("vehicle.breakdown", {"vehicle": "pink"}),
        ("weather.closure", {"location": "pink"}),
        ("task.started", {"task": "a", "team": "pink"}),
    ],
)
def test_an_unknown_team_vehicle_or_location_is_refused_at_once_and_changes_nothing(kind, fields):
    site = site_with(task("a", "red", "09:00"))
    state = site.state
    receipt = site.send(kind, time="10:00", **fields)
    assert (receipt.status, "'pink'" in receipt.text, site.state is state) == ("refused", True, True)
    assert site.dead == [(site.journal[-1], receipt.text)]


def test_a_waiting_event_that_its_plan_proves_wrong_is_dead_lettered():
    site = Site()
    site.send("team.away", team="pink")
    assert site.plan(task("a", "red", "09:00")).status == "applied"
    assert site.dead == [(site.journal[0], "teams: there is no team 'pink'")]


def test_a_file_of_events_is_folded_in_any_order_and_its_faults_name_the_event():
    plan = event("plan", start="08:00", end="16:00", teams=[{"id": "red"}], tasks=[task("wing", "red", "09:00")])
    assert state_of([event("team.away", team="red"), plan]).review.hit == ("wing",)
    with pytest.raises(EventError, match="event 1, teams: there is no team 'pink'"):
        state_of([event("team.away", team="pink"), plan])
    with pytest.raises(EventError, match=r"event 2, task: there is no task 'wings' \(did you mean 'wing'\?\)"):
        state_of([plan, event("task.cancelled", task="wings")])
    with pytest.raises(EventError, match="no plan"):
        state_of([])
