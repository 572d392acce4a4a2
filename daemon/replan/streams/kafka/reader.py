"""Reads chosen partitions, outside any consumer group."""

import asyncio
import heapq
from collections import defaultdict
from collections.abc import AsyncIterator, Collection, Coroutine, Iterable, Mapping
from time import monotonic
from typing import Any

from aiokafka import AIOKafkaConsumer, TopicPartition

import replan.streams.kafka.damaged  # noqa: F401
from replan.streams.kafka.catalogue import Catalogue
from replan.streams.kafka.clients import answered, client, stop_consumer
from replan.streams.kafka.connections import patience
from replan.streams.kafka.ends import Ends, Offsets
from replan.streams.kafka.metadata import Describe, View
from replan.streams.stream import NEWEST, OLDEST, Displaced, Place, Record

_BREAK_SECONDS = 0.15
_DOUBT_SECONDS = 1.0
"""A fetch names its topic, and gives no id, so it may bring the records of one that was made anew. An input's id is
asked for after each. The daemon's own topics do not grow past a reader so fast: theirs only after a break in fetching.
"""


class KafkaReader:
    def __init__(self, catalogue: Catalogue, ends: Ends) -> None:
        self._ends = ends
        self._catalogue = catalogue
        self._ids = catalogue.ids
        self._patience = patience(catalogue.brokers.settings)
        self._places: dict[TopicPartition, Place] = {}
        self._held: set[TopicPartition] = set()
        self._polled = self._doubted_until = 0.0
        self._consumer = client(
            AIOKafkaConsumer,
            catalogue.brokers,
            enable_auto_commit=False,
            auto_offset_reset="none",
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
            oldest = await self._unless_replaced(self._consumer.beginning_offsets(addresses))
            newest = await self._unless_replaced(self._consumer.end_offsets(addresses))
            beyond = [address for address, place in self._places.items() if starts[place] > newest[address]]
            last = newest | (await self._unless_replaced(self._ends.written(beyond)) if beyond else {})
            await self._catalogue.brokers.refresh()
        self._check_topics()
        self._consumer.assign(addresses)
        self._consumer.pause(*addresses)
        for address, place in self._places.items():
            start = {OLDEST: oldest[address], NEWEST: newest[address]}.get(starts[place], starts[place])
            self._consumer.seek(address, max(min(start, last[address]), oldest[address]))

    def _check_topics(self) -> None:
        ids = self._catalogue.ids
        for address, (topic, _) in self._places.items():
            if topic not in ids or ids[topic] != self._ids.get(topic):
                raise Displaced(f"the topic {address.topic} was deleted")

    async def _unless_replaced(self, asking: Coroutine[Any, Any, Offsets]) -> Offsets:
        """aiokafka would go on asking about a topic that is gone."""
        task = asyncio.create_task(asking)
        try:
            while not (await asyncio.wait([task], timeout=0.2))[0]:
                self._check_topics()
            return task.result()
        finally:
            task.cancel()

    def _records(self, messages: Iterable[Any]) -> list[Record]:
        topics = self._catalogue.topics
        return [Record(m.value, m.key, m.headers, topics[m.topic], m.partition, m.offset) for m in messages]

    async def poll(self, wait: float) -> list[Record]:
        self._consumer.pause(*self._held)
        self._consumer.resume(*(self._consumer.paused() - self._held))
        async with answered(wait + self._patience):
            fetched = await self._consumer.getmany(timeout_ms=wait * 1000)
            before, self._polled = self._polled, monotonic()
            if self._held or self._polled - before > wait + _BREAK_SECONDS:
                self._doubted_until = self._polled + _DOUBT_SECONDS
            inputs, doubted = self._catalogue.inputs, self._polled < self._doubted_until
            await self._confirm([address for address in fetched if doubted or self._places[address].topic in inputs])
        self._check_topics()
        # Partitions have no order between them, but by time a backlog comes closest to what happened.
        return self._records(heapq.merge(*fetched.values(), key=lambda message: message.timestamp or 0))

    async def _confirm(self, fetched: list[TopicPartition]) -> None:
        """Asks the brokers that gave the records. Another one may not have heard of a new topic yet."""
        brokers, names = self._catalogue.brokers, defaultdict[int, set[str]](set)
        self._check_topics()
        for name, number in fetched:
            listed = brokers.view.topics[name].partitions
            names[listed[number].leader if number < len(listed) else -1].add(name)
        for leader, own in names.items():
            request, address = Describe(sorted(own)), brokers.view.brokers.get(leader)
            answer = await (brokers.ask(address, request) if address else brokers.ask_any(request))
            for name, found in View.of(answer).topics.items():
                if found.id != self._ids[self._catalogue.topics[name]]:
                    await brokers.refresh()
                    raise Displaced(f"the topic {name} was deleted")

    async def catch_up(self) -> AsyncIterator[list[Record]]:
        async with answered(self._patience):
            ends = await self._unless_replaced(self._ends.settled(list(self._places)))
        self._check_topics()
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
                        self._check_topics()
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
