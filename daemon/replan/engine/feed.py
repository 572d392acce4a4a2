"""Follows the output topics for watchers. It reads the stream, so it does not matter which instance has the site."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from dataclasses import dataclass

import structlog

from replan.streams.stream import NEWEST, Reader, Record, Stream, StreamError
from replan.streams.topics import OUTPUTS, STATE
from replan_schemas.outputs import Output, output_adapter

log = structlog.get_logger()
_MOST_BEHIND = 1000


@dataclass(frozen=True, slots=True)
class Changed:
    """The site's state or history has changed."""

    site: str


Update = Output | Changed


class _Watcher:
    def __init__(self) -> None:
        self._queue: asyncio.Queue[Update | None] = asyncio.Queue()
        self._ended = False

    def put(self, update: Update | None) -> None:
        if not self._ended:
            self._ended = update is None or self._queue.qsize() >= _MOST_BEHIND
            self._queue.put_nowait(None if self._ended else update)

    def __aiter__(self) -> "_Watcher":
        return self

    async def __anext__(self) -> Update:
        update = await self._queue.get()
        if update is None:
            self._queue.put_nowait(None)
            raise StopAsyncIteration
        return update


class Feed:
    def __init__(self, stream: Stream) -> None:
        self._stream = stream
        self._watchers: dict[str, set[_Watcher]] = {}
        self._starting = asyncio.Lock()
        self._reader: Reader | None = None
        self._tasks: set[asyncio.Task[None]] = set()

    @asynccontextmanager
    async def watch(self, site: str) -> AsyncIterator[AsyncIterator[Update]]:
        watcher = _Watcher()
        self._watchers.setdefault(site, set()).add(watcher)
        try:
            async with self._starting:
                if self._reader is None:
                    places = [place for topic in (*OUTPUTS, STATE) for place in self._stream.places(topic)]
                    self._reader = await self._stream.read(dict.fromkeys(places, NEWEST))
                    self._tasks.add(task := asyncio.create_task(self._follow(self._reader)))
                    task.add_done_callback(self._tasks.discard)
            yield watcher
        finally:
            self._watchers[site].remove(watcher)
            if not self._watchers[site]:
                del self._watchers[site]

    async def _follow(self, reader: Reader) -> None:
        try:
            while self._watchers:
                self._tell(await reader.poll(1))
        except StreamError as error:
            log.warning("the live feed failed", cause=str(error))
        finally:
            self._reader = None
            self._end_all()
            await reader.close()

    def _tell(self, records: list[Record]) -> None:
        outputs: list[Output] = []
        changed: set[str] = set()
        for record in records:
            key = (record.key or b"").decode(errors="replace")
            if record.topic == STATE:
                changed.update(key.split("/")[1:2])
            elif key in self._watchers:
                # A kind of output from a later release is of no use to this one's watchers.
                with suppress(ValueError):
                    outputs.append(output_adapter().validate_json(record.value or b""))
        updates: list[Update] = [*sorted(outputs, key=lambda output: output.sequence), *map(Changed, changed)]
        for update in updates:
            for watcher in self._watchers.get(update.site, ()):
                watcher.put(update)

    def _end_all(self) -> None:
        for watchers in self._watchers.values():
            for watcher in watchers:
                watcher.put(None)

    async def close(self) -> None:
        self._end_all()
        for task in self._tasks:
            task.cancel()
        await asyncio.gather(*self._tasks, return_exceptions=True)
