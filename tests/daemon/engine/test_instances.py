"""Several instances on one Kafka cluster."""

from contextlib import AsyncExitStack
from time import monotonic

import pytest

from replan.engine.feed import Changed
from replan.streams.embedded.stream import EmbeddedStream
from replan.streams.kafka.stream import LONGEST_HEARTBEAT_MS, KafkaStream
from replan.streams.settings import EmbeddedSettings
from replan.streams.stream import Record, StreamError
from replan.streams.topics import JOURNAL
from replan_schemas.topics import Topic
from tests.daemon.engine.rig import ALERT, away, plan, record, running
from tests.daemon.streams.opening import closing
from tests.waiting import until

SITES = [f"site-{number}" for number in range(6)]
WIND = {"alerts": [{"events": ["Wind"], "locations": ["apron"]}], "area": {"names": ["Toulouse"]}}


@pytest.fixture
async def pair(kafka):
    """Two instances that share SITES, all but the first of which have weather rules."""
    async with AsyncExitStack() as stack:
        first = await stack.enter_async_context(running(KafkaStream(kafka)))
        await first.submit(record([plan(SITES[0]), *(plan(site, weather=WIND) for site in SITES[1:])]))
        second = await stack.enter_async_context(running(KafkaStream(kafka)))
        await until(lambda: second.owned() and sorted([*first.owned(), *second.owned()]) == SITES)
        yield first, second


async def test_an_instance_answers_for_a_site_that_another_one_has(pair):
    first, second = pair
    site = next(iter(second.owned()))

    async with first.watch(site) as updates:
        assert (await first.send(away("green", site))).status == "refused"
        assert (await first.send(away("red", site))).status == "applied"
        check = await anext(update async for update in updates if not isinstance(update, Changed))

    assert check.hit == ("wing",)
    assert (await first.state(site)).version == second.owned()[site].version
    assert await first.history(site) == await second.history(site)
    assert await first.sites() == await second.sites() == SITES
    assert (list(first.solvers.requests), list(second.solvers.requests)) == ([], [site])

    await second.drain()
    await until(lambda: sorted(first.owned()) == SITES)
    assert list(first.solvers.requests) == [site]


async def test_a_public_alert_reaches_every_site_with_weather_rules(pair):
    first, second = pair
    await first.stream.append([Record(ALERT, topic=Topic.WEATHER)])

    for site in SITES[1:]:
        await until(lambda site=site: alerts_of(first, site))
    receipts = await second.submit(Record(ALERT))
    assert sorted((receipt.site, receipt.status) for receipt in receipts) == [(s, "duplicate") for s in SITES[1:]]
    assert await alerts_of(first, SITES[0]) == []


async def alerts_of(engine, site):
    return [entry for entry in await engine.history(site) if entry.type == "weather.alert"]


async def fence(engine):
    return closing(await engine.stream.claim(engine.stream.place_of(JOURNAL, b"plant").partition))


async def test_a_fenced_instance_claims_its_lane_again_and_applies_the_event_once(kafka):
    async with running(KafkaStream(kafka)) as engine:
        async with await fence(engine):
            assert (await engine.send(plan())).status == "applied"
        assert (engine.failures("fenced"), engine.failures("broker")) == (1, 0)

        # The lane is no longer idle. A commit that meets the fence halfway may get Kafka's unknown error instead.
        async with await fence(engine):
            assert (await engine.send(away())).status == "applied"
        assert engine.failures("fenced") + engine.failures("broker") == 2
        assert [output.get("hit") for output in await engine.outputs()].count(["wing"]) == 1


@pytest.mark.parametrize("cause", ["fenced", "broker"])
async def test_a_lane_that_failed_waits_out_a_heartbeat_before_it_could_fence_another_owner(tmp_path, cause):
    claimed = []

    class FailingOnce(EmbeddedStream):
        async def claim(self, lane):
            claimed.append(monotonic())
            if len(claimed) == 1:
                raise StreamError("the first claim fails", cause)
            return await super().claim(lane)

    async with running(FailingOnce(tmp_path, EmbeddedSettings())):
        first, second = claimed

    assert second - first > LONGEST_HEARTBEAT_MS / 1000
