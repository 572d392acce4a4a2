"""Opens and reads streams, for tests and benchmarks."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from replan.streams.stream import OLDEST, Record, Stream, Writer, reading


@asynccontextmanager
async def opened(stream: Stream, *, read_only: bool = False) -> AsyncIterator[Stream]:
    try:
        await stream.open(read_only=read_only)
        yield stream
    finally:
        await stream.close()


@asynccontextmanager
async def closing(writer: Writer) -> AsyncIterator[Writer]:
    try:
        yield writer
    finally:
        await writer.close()


async def records_of(stream: Stream, *topics: str) -> list[Record]:
    """All that is committed, one partition after the other."""
    async with reading(stream, {place: OLDEST for topic in topics for place in stream.places(topic)}) as reader:
        return [record async for batch in reader.catch_up() for record in batch]
