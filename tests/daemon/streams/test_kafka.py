"""What is the Kafka stream's own: topics, transactions and signing in."""

import asyncio
from contextlib import asynccontextmanager, suppress

import pytest
from aiokafka import AIOKafkaProducer, TopicPartition
from aiokafka.admin import AIOKafkaAdminClient, NewPartitions, NewTopic, RecordsToDelete
from pydantic import ValidationError

from replan.errors import InputError
from replan.streams.kafka.clients import answered
from replan.streams.kafka.stream import KafkaStream
from replan.streams.settings import KafkaSettings
from replan.streams.stream import Record, StreamError
from replan.streams.topics import JOURNAL, STATE
from replan_handlers.state.stored import dump_state
from replan_schemas.topics import Topic
from tests.daemon.engine.rig import away, plan, record, running
from tests.daemon.streams.opening import closing, opened, records_of
from tests.kafka.broker import PASSWORD, USER
from tests.waiting import until


@asynccontextmanager
async def administering(kafka):
    admin = AIOKafkaAdminClient(bootstrap_servers=kafka.servers)
    try:
        await admin.start()
        yield admin
    finally:
        await admin.close()


async def create(kafka, name, partitions=2, **configuration):
    named = {key.replace("_", "."): str(value) for key, value in configuration.items()}
    async with administering(kafka) as admin:
        await admin.create_topics([NewTopic(f"{kafka.prefix}.{name}", partitions, 1, topic_configs=named)])


async def test_two_instances_may_create_the_topics_at_once(kafka):
    streams = [KafkaStream(kafka), KafkaStream(kafka)]
    await asyncio.gather(*(stream.open() for stream in streams))
    await asyncio.gather(*(stream.close() for stream in streams))

    assert [stream.lanes for stream in streams] == [kafka.partitions] * 2


@pytest.mark.parametrize(
    ("state", "told"), [({}, "cleanup.policy=compact"), ({"partitions": 3, "cleanup_policy": "compact"}, "same number")]
)
async def test_a_state_topic_that_would_lose_sites_is_refused(kafka, state, told):
    await create(kafka, "state", **state)
    with pytest.raises(InputError, match=told):
        async with opened(KafkaStream(kafka)):
            pass


async def test_one_send_that_fails_fails_the_whole_commit(kafka):
    await create(kafka, "metrics", max_message_bytes=100_000)
    async with opened(KafkaStream(kafka)) as stream:
        assert 90_000 < stream.capacity < 100_000
        async with closing(await stream.claim(0)) as writer:
            records = [Record(b"state", b"k", (), STATE, 0), Record(b"x" * 200_000, b"k", (), Topic.METRICS, 0)]
            with pytest.raises(StreamError):
                await writer.commit(records, {})
        async with closing(await stream.claim(0)):
            assert await records_of(stream, STATE) == []


async def test_compressed_records_of_other_producers_are_read(kafka):
    codecs = ["gzip", "snappy", "lz4", "zstd"]
    async with opened(KafkaStream(kafka)) as stream:
        for codec in codecs:
            async with AIOKafkaProducer(bootstrap_servers=kafka.servers, compression_type=codec) as producer:
                await producer.send_and_wait(stream.name(Topic.TASKS), codec.encode() * 100, partition=0)

        assert [record.value for record in await records_of(stream, Topic.TASKS)] == [c.encode() * 100 for c in codecs]


async def test_a_restart_needs_neither_the_journal_nor_what_compaction_removed(kafka):
    eager = {"segment_ms": 100, "min_cleanable_dirty_ratio": 0, "delete_retention_ms": 100}
    await create(kafka, "state", 1, cleanup_policy="compact", **eager)
    kafka = kafka.model_copy(update={"partitions": 1})
    async with running(KafkaStream(kafka)) as engine:
        await engine.submit(record([plan(), *(away("green", id=str(number)) for number in range(190))]))

        async def compacted():
            await engine.submit(record([away(), *[away("green")] * 20]))
            return (await records_of(engine.stream, STATE))[0].offset > 20

        await until(compacted)
        before = dump_state(await engine.state("plant")), await engine.history("plant", 200)
        end = (await records_of(engine.stream, JOURNAL))[-1].offset + 1
    async with administering(kafka) as admin:
        await admin.delete_records({TopicPartition(f"{kafka.prefix}.journal", 0): RecordsToDelete(end)})

    async with running(KafkaStream(kafka)) as engine:
        assert await records_of(engine.stream, JOURNAL) == []
        assert (dump_state(await engine.state("plant")), await engine.history("plant", 200)) == before


async def test_a_partition_that_is_added_to_an_input_topic_is_read_and_its_position_reported(kafka):
    async with running(KafkaStream(kafka)) as engine, administering(kafka) as admin:
        added = TopicPartition(engine.stream.name(Topic.PLANS), 2)
        await admin.create_partitions({added.topic: NewPartitions(3)})
        await until(lambda: len(engine.stream.places(Topic.PLANS)) == 3)
        await engine.stream.append([record(plan(), Topic.PLANS, partition=2)])

        await until(engine.owned)
        await engine.drain()
        assert (await admin.list_consumer_group_offsets(kafka.prefix, partitions=[added]))[added].offset == 1


async def test_a_cancellation_inside_the_client_is_a_failure_and_not_ours():
    inner = asyncio.get_running_loop().create_future()
    inner.cancel()
    with pytest.raises(StreamError):
        async with answered(60):
            await inner


async def test_our_cancellation_holds_though_the_client_swallows_it():
    async def exchange():
        async with answered(60):
            asyncio.current_task().cancel()
            with suppress(asyncio.CancelledError):
                await asyncio.Event().wait()

    await asyncio.wait([task := asyncio.create_task(exchange())])
    assert task.cancelled()


def secure(broker, kafka, **changes):
    sasl = {"sasl_mechanism": "PLAIN", "sasl_username": USER, "sasl_password": PASSWORD}
    where = {"servers": broker.secure_servers, "tls_ca_file": broker.certificate}
    return KafkaSettings(**kafka.model_dump() | sasl | where | changes)


@pytest.mark.parametrize("mechanism", ["PLAIN", "SCRAM-SHA-256", "SCRAM-SHA-512"])
async def test_the_engine_works_over_tls_with_sasl(broker, kafka, mechanism):
    async with running(KafkaStream(secure(broker, kafka, sasl_mechanism=mechanism, partitions=1))) as engine:
        assert (await engine.send(plan())).status == "applied"
        assert await records_of(engine.stream, JOURNAL)


@pytest.mark.parametrize(
    "wrong",
    [
        {"sasl_password": "a-wrong-password"},
        {"sasl_password": "a-wrong-password", "sasl_mechanism": "SCRAM-SHA-256"},
        {"tls_ca_file": None, "tls": True},
    ],
    ids=["plain", "scram", "certificate"],
)
async def test_a_wrong_password_or_an_untrusted_broker_ends_the_start(broker, kafka, wrong, caplog):
    with pytest.raises(InputError, match="cannot sign in") as error:
        async with opened(KafkaStream(secure(broker, kafka, **wrong))):
            pass
    assert "a-wrong-password" not in f"{error.value} {caplog.text}"


@pytest.mark.parametrize(
    ("given", "told"),
    [
        ({"servers": "localhost"}, "HOST:PORT"),
        ({"servers": "kafka://localhost:9092"}, "HOST:PORT"),
        ({"sasl_password": "a-password"}, "SASL needs all"),
        ({"tls_ca_file": __file__}, "TLS files"),
    ],
)
def test_settings_that_cannot_work_are_refused(given, told):
    with pytest.raises(ValidationError, match=told) as error:
        KafkaSettings(**given)
    assert "a-password" not in str(error.value)
