"""The engine's promises, on Kafka and on the embedded stream alike."""

import asyncio
import json
import random

import pytest

from replan.engine.batch import site_by_site
from replan.engine.errors import Unavailable
from replan.engine.feed import Changed
from replan.files.records.refusal import Refusal
from replan.streams.stream import Record
from replan.streams.topics import STATE
from replan_handlers.jobs.job import no_answer
from replan_handlers.state.stored import dump_state
from replan_schemas.topics import Topic
from tests.daemon.engine.rig import away, plan, record, running
from tests.daemon.streams.opening import records_of
from tests.waiting import until


@pytest.fixture
async def engine(new_stream):
    async with running(new_stream()) as rig:
        yield rig


async def test_a_submitted_event_gets_its_verdict_and_its_outputs(engine):
    receipts = await engine.submit(record([plan(), away(id="a"), away(id="a"), away("green")]), "ana")

    assert [receipt.status for receipt in receipts] == ["applied", "applied", "duplicate", "refused"]
    assert "green" in receipts[3].text
    check = (await engine.outputs())[-1]
    assert (check["type"], check["hit"], check["causes"]) == ("check", ["wing"], ["a"])
    assert await engine.sites() == list(engine.owned()) == ["plant"]
    history = await engine.history("plant")
    assert [(entry.actor, entry.receipt) for entry in history] == [("ana", receipt) for receipt in reversed(receipts)]
    [letter] = await engine.dead_letters()
    assert (letter.topic, letter.actor, json.loads(letter.value)["teams"]) == ("http", "ana", ["green"])


async def test_refused_records_are_dead_lettered_as_they_came_and_the_site_goes_on(engine):
    headers = (("trace", b"\xff"),)
    bad = [Record(b"{broken", b"k1", headers), record(away("green"), key=b"k2", headers=headers)]
    await engine.send(plan())
    await engine.stream.append([each._replace(topic=Topic.ABSENCES, partition=0) for each in [*bad, record(away())]])

    await until(lambda: engine.solvers.requests)
    letters = sorted(await engine.letters(), key=lambda letter: letter.key)
    assert [(each.value, each.key, tuple(each.headers[:1])) for each in letters] == [each[:3] for each in bad]
    assert [each.header("replan-source-offset") for each in letters] == [b"0", b"1"]
    assert {each.header("replan-source-topic").decode() for each in letters} == {engine.stream.name(Topic.ABSENCES)}
    assert b"JSON" in letters[0].header("replan-cause")
    assert b"green" in letters[1].header("replan-cause")


async def test_an_event_that_waited_over_a_restart_is_dead_lettered_as_it_came(new_stream):
    early = record(away("green"), Topic.ABSENCES, key=b"key", headers=(("trace", b"1"),))
    async with running(new_stream()) as engine:
        await engine.stream.append([early])
        await until(engine.sites)
    async with running(new_stream()) as engine:
        await engine.send(plan())

        [letter] = await engine.letters()
        assert (letter.value, letter.key, letter.header("trace")) == (early.value, b"key", b"1")
        assert [entry.receipt.status for entry in await engine.history("plant")] == ["applied", "refused"]


async def test_a_restart_restores_the_state_repeats_nothing_and_runs_the_repair_again(new_stream):
    async with running(new_stream()) as engine:
        await engine.send(plan())
        await engine.stream.append([record(away(), Topic.ABSENCES)])
        await until(lambda: engine.solvers.requests)
        job, _ = engine.solvers.requests["plant"]
        before = dump_state(await engine.state("plant")), await engine.history("plant"), await engine.outputs()
    assert engine.solvers.requests == {}

    async with running(new_stream()) as engine:
        assert (
            dump_state(await engine.state("plant")),
            await engine.history("plant"),
            await engine.outputs(),
        ) == before
        again, emit = engine.solvers.requests["plant"]
        assert again.id == job.id

        await emit(no_answer(again, "it died"))
        assert "it died" in [output.get("failure") for output in await engine.outputs()]
        assert len(await engine.history("plant")) == 2


async def test_a_watcher_sees_its_own_site_only_and_ends_with_the_engine(engine):
    async with engine.watch("plant") as updates:
        await engine.submit(record([plan("other"), plan(), away()]))
        expected = [output["sequence"] for output in await engine.outputs()]
        seen, changed = [], False
        async for update in updates:
            assert update.site == "plant"
            changed |= isinstance(update, Changed)
            seen += [] if isinstance(update, Changed) else [update.sequence]
            if changed and sorted(seen) == expected:
                await engine.drain()

    assert sorted(seen) == expected
    with pytest.raises(Unavailable, match="stopping"):
        await engine.send(away())


async def test_a_request_with_one_malformed_event_changes_nothing(engine):
    with pytest.raises(Refusal) as refusal:
        await engine.submit(record([plan(), away(start="soon")]))

    assert [fault.place for fault in refusal.value.errors] == ["event 2, start"]
    assert await engine.sites() == []
    assert [letter.cause for letter in await engine.dead_letters()] == [str(refusal.value)]


async def test_a_drain_answers_the_requests_in_hand(engine):
    await engine.send(plan())
    requests = [asyncio.create_task(engine.send(away(id=str(number)))) for number in range(20)]
    await asyncio.sleep(0)
    await engine.drain()

    assert [receipt.event for receipt in await asyncio.gather(*requests)] == [str(number) for number in range(20)]


def test_a_batch_keeps_each_sites_order_and_its_place_around_an_alert_for_all_sites():
    records = [Record(b"", key.encode(), offset=offset) for offset, key in enumerate("bab*abba")]

    assert [record.offset for record in site_by_site(records)] == [1, 0, 2, 3, 4, 7, 5, 6]


async def test_a_travel_matrix_is_stored_once_and_outlives_a_restart(new_stream):
    rng, names = random.Random(0), ["apron", *(f"p{n}" for n in range(399))]
    minutes = [[0 if a == b else rng.randrange(1, 200) for b in names] for a in names]
    routes = {"locations": [{"id": name} for name in names], "travel": {"locations": names, "minutes": minutes}}
    jam = {"type": "travel.changed", "site": "plant", "pairs": [{"from": "p1", "to": "p2", "minutes": 999}]}
    async with running(new_stream()) as engine:
        await engine.send(plan() | routes)
        known = await records_of(engine.stream, STATE)
        for event in (away(), jam):
            assert (await engine.send(event)).status == "applied"
        later = [found for found in await records_of(engine.stream, STATE) if found not in known]
        assert sum(found.size() for found in later) < 40_000 < sum(found.size() for found in known)
    async with running(new_stream()) as engine:
        minutes[2][3] = 999
        assert list(map(list, (await engine.state("plant")).travel.rows)) == minutes
        await engine.send(plan())
    async with running(new_stream()) as engine:
        assert not (await engine.state("plant")).travel
