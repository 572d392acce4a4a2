"""Reads chosen partitions, outside any consumer group."""

import heapq
from collections.abc import AsyncIterator, Collection, Iterable, Mapping
from operator import attrgetter
from typing import Any

from aiokafka import AIOKafkaConsumer, TopicPartition

from replan.streams.kafka.catalogue import Catalogue
from replan.streams.kafka.clients import answered, connection, patience, stop_consumer
from replan.streams.kafka.ends import Ends
from replan.streams.settings import KafkaSettings
from replan.streams.stream import NEWEST, OLDEST, Place, Record


class KafkaReader:
    def __init__(self, settings: KafkaSettings, catalogue: Catalogue, ends: Ends) -> None:
        self._ends = ends
        self._catalogue = catalogue
        self._patience = patience(settings)
        self._places: dict[TopicPartition, Place] = {}
        self._held: set[TopicPartition] = set()
        self._consumer = AIOKafkaConsumer(
            **connection(settings),
            enable_auto_commit=False,
            auto_offset_reset="earliest",
            isolation_level="read_committed",
            # A partition that is resumed has to wait for the fetch in hand to return.
            fetch_max_wait_ms=100,
            max_partition_fetch_bytes=2**20,
            fetch_max_bytes=8 * 2**20,
        )

    async def start(self, starts: Mapping[Place, int]) -> None:
        self._places = {self._catalogue.address(place): place for place in starts}
        addresses = list(self._places)
        async with answered(self._patience):
            await self._consumer.start()
            self._consumer.assign(addresses)
            self._consumer.pause(*addresses)
            oldest = await self._consumer.beginning_offsets(addresses)
            newest = await self._consumer.end_offsets(addresses)
        for address, place in self._places.items():
            start = {OLDEST: oldest[address], NEWEST: newest[address]}.get(starts[place], starts[place])
            self._consumer.seek(address, max(start, oldest[address]))

    def _records(self, messages: Iterable[Any]) -> list[Record]:
        topics = self._catalogue.topics
        return [Record(m.value, m.key, m.headers, topics[m.topic], m.partition, m.offset) for m in messages]

    async def poll(self, wait: float) -> list[Record]:
        self._consumer.pause(*self._held)
        self._consumer.resume(*(self._consumer.paused() - self._held))
        async with answered(wait + self._patience):
            fetched = await self._consumer.getmany(timeout_ms=wait * 1000)
        # Partitions have no order between them, but by time a backlog comes closest to what happened.
        return self._records(heapq.merge(*fetched.values(), key=attrgetter("timestamp")))

    async def catch_up(self) -> AsyncIterator[list[Record]]:
        async with answered(self._patience):
            ends = await self._ends.settled(list(self._places))
        # Only the partition in hand is fetched: unread records of another would hold up the fetcher.
        self._consumer.pause(*self._places)
        for address, end in ends.items():
            self._consumer.resume(address)
            # Transaction markers take offsets, so only the position tells that the end is reached.
            while (position := await self._position(address)) < end:
                messages = []
                async with answered(self._patience):
                    while await self._consumer.position(address) == position:
                        messages = (await self._consumer.getmany(address, timeout_ms=20)).get(address, [])
                if await self._position(address) > end:
                    self._consumer.seek(address, end)
                yield self._records(message for message in messages if message.offset < end)
            self._consumer.pause(address)

    def hold(self, places: Collection[Place]) -> None:
        self._held = {self._catalogue.address(place) for place in places}

    async def _position(self, address: TopicPartition) -> int:
        async with answered(self._patience):
            return int(await self._consumer.position(address))

    async def positions(self) -> dict[Place, int]:
        async with answered(self._patience):
            return {place: await self._consumer.position(address) for address, place in self._places.items()}

    async def lag(self) -> dict[Place, int]:
        positions = await self.positions()
        return {
            place: max(0, (self._consumer.highwater(address) or 0) - positions[place])
            for address, place in self._places.items()
        }

    async def close(self) -> None:
        await stop_consumer(self._consumer)
