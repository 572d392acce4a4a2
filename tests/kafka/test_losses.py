"""Topics that are deleted, trimmed or odd: every event is handled once, or its loss is told with its count."""

import asyncio
import json
import shutil
import subprocess
from concurrent.futures import ThreadPoolExecutor

import pytest
from aiokafka import AIOKafkaProducer
from structlog.testing import capture_logs

from replan.streams.kafka import brokers
from replan.streams.kafka import reader as readers
from replan.streams.kafka.stream import KafkaStream
from replan.streams.settings import KafkaSettings
from replan.streams.stream import Displaced, Place, Record, reading
from replan.streams.topics import JOURNAL, STATE
from replan_schemas.topics import Topic
from tests.daemon.engine.rig import away, plan, record, running
from tests.daemon.streams.opening import opened, records_of
from tests.kafka.administration import administering, configuration, configure, create, delete, trim
from tests.kafka.fixtures import lacking
from tests.waiting import until


def absences(name, count):
    return [away(id=f"{name}-{number}") for number in range(count)]


def ids(events):
    return [event["id"] for event in events]


async def produce(kafka, name, events, **options):
    async with AIOKafkaProducer(bootstrap_servers=kafka.servers) as producer:
        for event in events:
            await producer.send(f"{kafka.prefix}.{name}", json.dumps(event).encode(), partition=0, **options)


async def handled(engine, last):
    """The absences in the site's history, oldest first, once `last` is among them."""

    async def found():
        entries = await engine.history("plant", 200) if engine.ready else []
        events = [entry.receipt.event for entry in reversed(entries) if entry.type == "team.away"]
        return last["id"] in events and events

    return await until(found, 60)


def lost(engine, topic, cause):
    return engine.metrics.registry.get_sample_value("replan_lost_records_total", {"topic": topic, "cause": cause})


def told(logs):
    return [(e["topic"], e["partition"], e["cause"], e["count"]) for e in logs if e["event"] == "records are lost"]


@pytest.mark.parametrize("count", [5, 40], ids=["ends before the position", "has passed the position"])
async def test_an_input_that_was_made_anew_is_read_from_its_start(single, count):
    old, new = absences("old", 24), absences("new", count)
    async with running(KafkaStream(single)) as engine:
        await engine.send(plan())
        await produce(single, "absences", old)
        await handled(engine, old[-1])
    await delete(single, "absences")
    await create(single, "absences", 1)
    await produce(single, "absences", new)

    with capture_logs() as logs:
        async with running(KafkaStream(single)) as engine:
            assert await handled(engine, new[-1]) == ids(old + new)
    assert told(logs) == [(f"{single.prefix}.absences", 0, "replaced", 0)]


async def test_an_input_that_is_made_anew_while_the_daemon_stands_still_is_read_from_its_start(single):
    old, new = absences("old", 24), absences("new", 40)

    async def replace():
        await delete(single, "absences")
        await create(single, "absences", 1)
        await produce(single, "absences", new)

    async with running(KafkaStream(single)) as engine:
        await engine.send(plan())
        await produce(single, "absences", old)
        await handled(engine, old[-1])
        with ThreadPoolExecutor(1) as elsewhere:
            elsewhere.submit(asyncio.run, replace()).result()

        assert await handled(engine, new[-1]) == ids(old + new)


async def test_a_reader_never_gives_the_records_of_an_input_that_was_made_anew_between_two_fetches(single, monkeypatch):
    monkeypatch.setattr(brokers, "_WATCH_SECONDS", 3600)
    monkeypatch.setattr(readers, "_DOUBT_SECONDS", 0)
    async with opened(KafkaStream(single)) as stream, reading(stream, {Place(Topic.ABSENCES, 0): 0}) as reader:
        await produce(single, "absences", absences("old", 1))
        await until(lambda: reader.poll(0.1))
        reader._consumer.pause(*reader._consumer.assignment())
        await until(lambda: not reader._consumer._fetcher._in_flight)
        await delete(single, "absences")
        await create(single, "absences", 1)
        await produce(single, "absences", absences("new", 3))
        with pytest.raises(Displaced):
            await until(lambda: reader.poll(0.1))


async def test_what_retention_takes_from_a_running_reader_is_counted_and_remembered(single):
    events = absences("absence", 10)

    async def overtake():
        # An open transaction keeps the daemon from what follows it.
        producer = AIOKafkaProducer(bootstrap_servers=single.servers, transactional_id=single.prefix)
        async with producer, producer.transaction():
            await producer.send_and_wait(f"{single.prefix}.absences", b"{}", partition=0)
            await produce(single, "absences", events)
            await trim(single, "absences", 7)
            await until(lambda: lost(engine, Topic.ABSENCES, "retention"), 60)

    with capture_logs() as logs:
        async with running(KafkaStream(single)) as engine:
            await engine.send(plan())
            await overtake()
            assert await handled(engine, events[-1]) == ids(events[6:])
            assert lost(engine, Topic.ABSENCES, "retention") == 7
        async with running(KafkaStream(single)) as engine:
            labels = {"topic": Topic.ABSENCES, "cause": "retention"}
            assert engine.metrics.registry.get_sample_value("replan_last_loss_timestamp_seconds", labels) > 0
    assert told(logs) == [(f"{single.prefix}.absences", 0, "retention", 7)]


async def test_a_log_that_ends_before_the_position_is_told_and_not_read_again(single):
    old, new = absences("old", 3), absences("new", 1)
    async with running(KafkaStream(single)) as engine:
        await engine.send(plan())
        await produce(single, "absences", old)
        await handled(engine, old[-1])
    async with opened(KafkaStream(single)) as stream:
        stored = [each for each in await records_of(stream, STATE) if each.key == b"lane"][-1]
        await stream.append([stored._replace(value=stored.value.replace(b'absences",0,3]', b'absences",0,8]'))])

    async with running(KafkaStream(single)) as engine:
        await produce(single, "absences", new)
        assert await handled(engine, new[-1]) == ids(old + new)
        assert lost(engine, Topic.ABSENCES, "truncated") == 5


async def test_a_journal_that_is_deleted_is_made_anew_and_the_sites_go_on(single):
    async with running(KafkaStream(single)) as engine:
        await engine.submit(record([plan(), away(id="before")]))
        with capture_logs() as logs:
            await delete(single, "journal")
            await produce(single, "absences", [after := away(id="after")])
            await until(lambda: told(logs) and engine.ready, 60)

        assert await handled(engine, after) == ["before", "after"]
        assert [each[:3] for each in told(logs)] == [(f"{single.prefix}.journal", 0, "replaced")]
        assert (await configuration(single, "journal"))["retention.ms"] == str(90 * 86_400_000)


async def test_a_deleted_topic_of_outputs_is_told(single):
    async with running(KafkaStream(single)):
        pass
    await delete(single, "proposals")

    with capture_logs() as logs:
        async with running(KafkaStream(single)):
            assert told(logs) == [(f"{single.prefix}.proposals", 0, "deleted", 0)]


async def test_odd_records_are_handled_or_dead_lettered(single):
    if shutil.which("kcat") is None:
        lacking("kcat")
    events = absences("absence", 3)
    lines = "\n".join([json.dumps(events[0]), "junk", json.dumps(events[1])]).encode()
    command = ["kcat", "-P", "-b", single.servers, "-t", f"{single.prefix}.absences", "-z", "gzip", b"-HGr\xf6\xdfe=1"]
    async with running(KafkaStream(single)) as engine:
        await engine.send(plan())
    await asyncio.to_thread(subprocess.run, command, input=lines, check=True, timeout=60)
    await produce(single, "absences", events[2:], timestamp_ms=-1)
    await produce(single, "tasks", [away("blue")])

    async with running(KafkaStream(single)) as engine:
        assert [each for each in await handled(engine, events[-1]) if each in ids(events)] == ids(events)
        [letter] = await engine.letters()
        assert (letter.value, letter.header("Gr\\xf6\\xdfe")) == (b"junk", b"1")


async def test_a_batch_that_is_damaged_on_disk_is_dead_lettered(broker, single):
    single = single.model_copy(update={"servers": broker.servers})
    async with running(KafkaStream(single)) as engine:
        await engine.send(plan())
    for name in ("damaged", "whole"):
        await produce(single, "absences", [away(id=name)])
    with (broker.data / f"{single.prefix}.absences-0" / f"{0:020}.log").open("r+b") as segment:
        segment.seek(segment.read().index(b"damaged"))
        segment.write(b"D")

    async with running(KafkaStream(single)) as engine:
        assert await handled(engine, {"id": "whole"}) == ["whole"]
        [letter] = await engine.letters()
        assert (b"Damaged" in letter.value, letter.header("replan-damage")) == (True, b"1 its checksum is wrong")


async def test_a_setting_that_is_changed_under_the_daemon_is_reported(single):
    async with running(KafkaStream(single)) as engine:
        await configure(single, "journal", retention_ms=60_000, max_message_bytes=100_000)
        labels = {"check": "settings", "level": "error"}

        await until(lambda: engine.metrics.registry.get_sample_value("replan_topic_hazards", labels) == 1, 60)
        await until(lambda: engine.ready and engine.stream.capacity < 100_000, 60)
        assert (await engine.send(plan())).status == "applied"


async def test_topics_take_the_names_and_settings_that_are_given(single):
    given = {
        "topic_config": {"segment": {"bytes": 50 * 2**20}, "segment_ms": "default"},
        "topics": {"state": {"name": f"{single.prefix}.kept", "config": {"min.compaction.lag.ms": 5}}},
    }
    async with opened(KafkaStream(KafkaSettings(**single.model_dump() | given))) as stream:
        await stream.append([Record(b"value", b"key", (), STATE, 0)])
        assert stream.name(JOURNAL) == f"{single.prefix}.journal"
    found = await configuration(single, "kept")

    wanted = ["segment.bytes", "segment.ms", "min.compaction.lag.ms", "cleanup.policy"]
    assert [found[name] for name in wanted] == ["52428800", "604800000", "5", "compact"]


async def test_the_plant_s_topics_are_read_and_never_created_or_changed(single):
    inputs = {"hr": {"topic": f"{single.prefix}.hr", "start": "newest"}, "mes": {"topic": f"{single.prefix}.mes"}}
    inputs["mes"] |= {"may_plan": True}
    await create(single, "hr", 3, retention_ms=10**9)
    await produce(single, "hr", [away(id="long ago")])
    before = await configuration(single, "hr")

    async with running(KafkaStream(KafkaSettings(**single.model_dump() | {"inputs": inputs}))) as engine:
        async with administering(single) as admin:
            assert f"{single.prefix}.mes" not in await admin.list_topics()
        assert [(each.level, each.place) for each in engine.stream.hazards()] == [("error", f"{single.prefix}.mes")]
        await create(single, "mes")
        await produce(single, "mes", [plan()])
        await produce(single, "hr", [plan("other"), today := away(id="today")])

        assert await handled(engine, today) == ["today"]
        [letter] = await engine.dead_letters()
        assert (letter.topic, "only taken from" in letter.cause) == (f"{single.prefix}.hr", True)
        assert engine.stream.places(f"{single.prefix}.hr")[-1] == Place(f"{single.prefix}.hr", 2)
    assert await configuration(single, "hr") == before
