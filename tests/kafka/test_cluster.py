"""Three brokers, shared by these tests, each of which leaves them running."""

import asyncio
from contextlib import suppress
from secrets import token_hex

import pytest

from replan.doctor import kafka as doctor
from replan.engine.errors import Unavailable
from replan.settings import Settings
from replan.streams.kafka.stream import KafkaStream
from replan.streams.settings import KafkaSettings
from replan.streams.topics import JOURNAL
from tests.daemon.engine.rig import away, plan, record, running
from tests.daemon.streams.opening import opened
from tests.kafka.administration import administering, configuration, configure, create
from tests.kafka.broker import Cluster, missing_tool
from tests.kafka.fixtures import lacking
from tests.waiting import until

SITES = [f"site-{number}" for number in range(8)]


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    if tool := missing_tool():
        lacking(tool)
    with Cluster(tmp_path_factory.mktemp("cluster"), {"request.timeout.ms": 5000}) as started:
        yield started


@pytest.fixture
def three(cluster):
    return KafkaSettings(servers=cluster.servers, prefix=f"test-{token_hex(4)}", partitions=3, session_timeout=4)


async def answer(engine, event):
    """Sends it again as a sender would."""
    while True:
        with suppress(Unavailable):
            return await engine.send(event)
        await asyncio.sleep(0.1)


async def test_a_topic_with_too_few_replicas_is_reported(three):
    await create(three, "journal", 3, replicas=1)
    await create(three, "proposals", 3, replicas=3, min_insync_replicas=1)
    async with opened(KafkaStream(three)) as stream:
        assert [each.text.removeprefix(f"{three.prefix}.") for each in stream.hazards()] == [
            "proposals has min.insync.replicas=1, so a write may be acknowledged with one copy",
            "journal has 1 of the 3 replicas that this cluster could give it",
        ]


@pytest.mark.parametrize(("most", "remedies"), [(5000, []), (4000, ["set request.timeout.ms=4000 on the brokers"])])
async def test_the_doctor_reads_how_long_the_brokers_wait_for_one_that_hangs(three, monkeypatch, most, remedies):
    monkeypatch.setattr(doctor, "MOST_WAIT_MS", most)
    findings = await doctor.check_kafka(Settings(kafka=three))
    assert [found.remedy for found in findings if found.check == "brokers" and found.level != "ok"] == remedies


async def test_while_one_broker_hangs_every_site_answers_and_a_new_instance_starts(cluster, three):
    hung, *others = cluster.nodes
    alive = three.model_copy(update={"servers": others[0].servers, "prefix": f"{three.prefix}-b", "partitions": 1})
    async with running(KafkaStream(three)) as engine:
        await engine.submit(record([plan(site) for site in SITES]))
        assert len({engine.stream.place_of(JOURNAL, site.encode()) for site in SITES}) == 3
        hung.hang()
        try:
            receipts = await asyncio.wait_for(
                asyncio.gather(*(answer(engine, away(site=s, id="a")) for s in SITES)), 90
            )
            assert {receipt.status for receipt in receipts} <= {"applied", "duplicate"}
            for site in SITES:
                assert [output.get("hit") for output in await engine.outputs(site)].count(["wing"]) == 1
            await until(lambda: engine.ready, 90)

            # It lists the hung broker first, and finds two alive when it creates its topics.
            async with running(KafkaStream(alive.model_copy(update={"servers": cluster.servers}))) as late:
                assert (await late.send(plan())).status == "applied"
                async with administering(alive) as admin:
                    [journal] = await admin.describe_topics([late.stream.name(JOURNAL)])
                assert sorted(journal["partitions"][0]["replicas"]) == [1, 2, 3]
                assert (await configuration(alive, "journal"))["min.insync.replicas"] == "2"

                await configure(alive, "proposals", min_insync_replicas=3, max_message_bytes=2**25)
                await until(lambda: not late.ready, 90)
                assert "proposals has 2 in-sync replicas that answer, and min.insync.replicas is 3" in late.obstacle
                hung.wake()
                await until(lambda: late.ready, 90)
        finally:
            hung.wake()


async def test_an_idle_instance_is_not_ready_while_two_brokers_hang(cluster, three):
    async with running(KafkaStream(three.model_copy(update={"partitions": 1}))) as engine:
        for node in cluster.nodes[1:]:
            node.hang()
        try:
            await until(lambda: engine.stream.obstacle(), 90)
            assert (engine.ready, engine.alive) == (False, True)
        finally:
            for node in cluster.nodes[1:]:
                node.wake()
        await until(lambda: engine.ready, 90)
        assert (await answer(engine, plan() | {"id": "plan"})).status in ("applied", "duplicate")
