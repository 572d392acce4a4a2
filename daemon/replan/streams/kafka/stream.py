"""The stream on Apache Kafka. The consumer group only deals out the lanes; each lane has its own clients."""

import asyncio
from collections.abc import Callable, Mapping, Sequence
from time import monotonic

from aiokafka import AIOKafkaConsumer, AIOKafkaProducer, ConsumerRebalanceListener, TopicPartition, errors
from aiokafka.admin import AIOKafkaAdminClient

from replan.errors import InputError
from replan.streams.kafka.catalogue import Catalogue
from replan.streams.kafka.clients import (
    answered,
    closed,
    connection,
    patience,
    stop_consumer,
    stop_producer,
    why_unreachable,
)
from replan.streams.kafka.ends import Ends
from replan.streams.kafka.reader import KafkaReader
from replan.streams.kafka.writer import KafkaWriter
from replan.streams.settings import KafkaSettings
from replan.streams.stream import BY_KEY, Place, Reader, Record, StreamError, Writer
from replan.streams.topics import JOURNAL, LARGEST_RECORD

LONGEST_HEARTBEAT_MS = 1000
_PROBE_SECONDS = 2


class _Dealing(ConsumerRebalanceListener):  # type: ignore[misc]
    def __init__(self, member: AIOKafkaConsumer, assign: Callable[[frozenset[int] | None], None]) -> None:
        self._member = member
        self._assign = assign

    def on_partitions_revoked(self, revoked: set[TopicPartition]) -> None:
        self._assign(None)

    def on_partitions_assigned(self, assigned: set[TopicPartition]) -> None:
        self._member.pause(*assigned)
        self._assign(frozenset(address.partition for address in assigned))


class KafkaStream:
    def __init__(self, settings: KafkaSettings) -> None:
        self.lanes = 0
        self.capacity = LARGEST_RECORD
        self._settings = settings
        self._patience = patience(settings)
        self._catalogue = Catalogue(settings)
        self._ends = Ends(settings)
        self._admin: AIOKafkaAdminClient | None = None
        self._appender: AIOKafkaProducer | None = None
        self._connecting = asyncio.Lock()

    async def open(self, *, read_only: bool = False) -> None:
        await self.close()
        admin = self._admin = AIOKafkaAdminClient(**connection(self._settings))
        async with answered(2 * self._patience):
            try:
                await admin.start()
            except errors.KafkaConnectionError:
                raise await why_unreachable(self._settings) from None
            if (missing := await self._catalogue.missing(admin)) and read_only:
                raise InputError(f"Kafka at {self._settings.servers} has no topic {missing[0]}")
            while missing:
                await self._catalogue.create(admin, missing)
                await asyncio.sleep(0.1)
                missing = await self._catalogue.missing(admin)
            await self._catalogue.refresh(admin)
            if not read_only:
                self.capacity = await self._catalogue.check(admin)
        self.lanes = self._catalogue.partitions[JOURNAL]

    async def attend(self, assign: Callable[[frozenset[int] | None], None]) -> None:
        session_ms = int(self._settings.session_timeout * 1000)
        member = AIOKafkaConsumer(
            **connection(self._settings),
            group_id=self._settings.prefix,
            enable_auto_commit=False,
            session_timeout_ms=session_ms,
            rebalance_timeout_ms=session_ms,
            heartbeat_interval_ms=min(LONGEST_HEARTBEAT_MS, session_ms // 4),
        )
        try:
            async with answered(self._patience):
                await member.start()
            member.subscribe([self._catalogue.names[JOURNAL]], listener=_Dealing(member, assign))
            heard = monotonic()
            while True:
                # Polling shows the group that this member lives, and brings up the coordinator's errors.
                async with answered(3 * self._patience):
                    await member.getmany(timeout_ms=1000)
                try:
                    async with answered(_PROBE_SECONDS):
                        await self._catalogue.refresh(self._admin)
                    heard = monotonic()
                except StreamError:
                    # One broker of several may be restarting.
                    if monotonic() - heard > self._settings.session_timeout:
                        raise
                if self._catalogue.partitions[JOURNAL] != self.lanes:
                    raise StreamError("the journal's number of partitions has changed", "broker")
        finally:
            assign(None)
            await stop_consumer(member)

    def name(self, topic: str) -> str:
        return self._catalogue.names.get(topic, topic)

    def places(self, topic: str) -> list[Place]:
        return [Place(topic, partition) for partition in range(self._catalogue.partitions[topic])]

    def place_of(self, topic: str, key: bytes) -> Place:
        return Place(topic, self._catalogue.partition_of(topic, key))

    async def claim(self, lane: int) -> Writer:
        writer = KafkaWriter(self._settings, self._catalogue, lane, self.capacity)
        try:
            await writer.start()
        except BaseException:
            await writer.close()
            raise
        return writer

    async def read(self, starts: Mapping[Place, int]) -> Reader:
        reader = KafkaReader(self._settings, self._catalogue, self._ends)
        try:
            await reader.start(starts)
        except BaseException:
            await reader.close()
            raise
        return reader

    async def _connected_appender(self) -> AIOKafkaProducer:
        async with self._connecting:
            if self._appender is None:
                appender = AIOKafkaProducer(
                    **connection(self._settings),
                    enable_idempotence=True,
                    max_batch_size=min(self.capacity, 2**20),
                    max_request_size=2 * LARGEST_RECORD,
                )
                try:
                    await appender.start()
                except BaseException:
                    await stop_producer(appender)
                    raise
                self._appender = appender
            return self._appender

    async def append(self, records: Sequence[Record]) -> None:
        appender = None
        try:
            async with answered(self._patience):
                appender = await self._connected_appender()
                sends = []
                for value, key, headers, topic, partition, _ in records:
                    if partition == BY_KEY:
                        partition = self._catalogue.partition_of(topic, key or b"")
                    name = self._catalogue.names[topic]
                    sends.append(await appender.send(name, value, key, partition, headers=list(headers)))
                await asyncio.gather(*sends)
        except StreamError:
            # Left alone, it would deliver the records long after their sender was told to try again.
            if appender is self._appender:
                await self._drop_appender()
            raise

    async def _drop_appender(self) -> None:
        appender, self._appender = self._appender, None
        if appender is not None:
            await stop_producer(appender)

    async def close(self) -> None:
        await self._drop_appender()
        await self._ends.close()
        admin, self._admin = self._admin, None
        if admin is not None:
            await closed(admin.close)
