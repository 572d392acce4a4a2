"""Several instances on one Kafka cluster."""

from contextlib import AsyncExitStack

import pytest

from replan.engine.feed import Changed
from replan.streams.kafka.stream import KafkaStream
from replan.streams.stream import Record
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


async def test_a_fenced_instance_claims_its_lane_again_and_applies_the_event_once(kafka):
    async with running(KafkaStream(kafka)) as engine:
        await engine.send(plan())
        async with closing(await engine.stream.claim(engine.stream.place_of(JOURNAL, b"plant").partition)):
            receipt = await engine.send(away())

        assert (receipt.status, engine.failures("fenced")) == ("applied", 1)
        assert [output.get("hit") for output in await engine.outputs()].count(["wing"]) == 1
