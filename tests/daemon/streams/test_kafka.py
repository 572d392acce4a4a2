"""What is the Kafka stream's own: topics, transactions and signing in."""

import asyncio

import pytest
from aiokafka import AIOKafkaProducer
from aiokafka.admin import AIOKafkaAdminClient, NewTopic
from pydantic import ValidationError

from replan.errors import InputError
from replan.streams.kafka.stream import KafkaStream
from replan.streams.settings import KafkaSettings
from replan.streams.stream import Record, StreamError
from replan.streams.topics import JOURNAL, STATE
from replan_schemas.topics import Topic
from tests.daemon.engine.rig import plan, running
from tests.daemon.streams.opening import closing, opened, records_of
from tests.kafka.broker import PASSWORD, USER


async def create(kafka, name, partitions=2, **configuration):
    admin = AIOKafkaAdminClient(bootstrap_servers=kafka.servers)
    await admin.start()
    named = {key.replace("_", "."): str(value) for key, value in configuration.items()}
    await admin.create_topics([NewTopic(f"{kafka.prefix}.{name}", partitions, 1, topic_configs=named)])
    await admin.close()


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
