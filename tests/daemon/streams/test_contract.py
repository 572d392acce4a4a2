"""What the engine relies on, shown on Kafka and on the embedded stream alike."""

from contextlib import AsyncExitStack

import pytest

from replan.streams.stream import NEWEST, OLDEST, Place, Record, StreamError, reading
from replan.streams.topics import DEAD_LETTER, JOURNAL, STATE
from tests.daemon.streams.opening import closing, opened, records_of

JOURNAL_0 = Place(JOURNAL, 0)


def journal(*values):
    return [Record(value, b"site", (), JOURNAL, 0) for value in values]


@pytest.fixture
async def stream(new_stream):
    async with opened(new_stream()) as stream:
        yield stream


async def test_a_record_comes_back_as_it_went_in(stream):
    headers = (("name", b"\xff\x00"), ("name", b"again"), ("nothing", None), ("größe", b""))
    await stream.append([Record(b"\x00\xff", b"key", headers, JOURNAL), Record(b"", None, (), DEAD_LETTER, 0)])

    [record], [letter] = await records_of(stream, JOURNAL), await records_of(stream, DEAD_LETTER)
    assert record == Record(b"\x00\xff", b"key", headers, *stream.place_of(JOURNAL, b"key"), 0)
    assert (letter.key, letter.value) == (None, b"")


async def test_a_commit_writes_to_several_topics_in_order(stream):
    values = [b"%d" % number + b"." * 1000 for number in range(3000)]
    async with closing(await stream.claim(0)) as writer:
        await writer.commit([*journal(*values), Record(b"state", b"key", (), STATE, 0)], {JOURNAL_0: 0})

    assert [record.value for record in await records_of(stream, JOURNAL)] == values
    assert [record.value for record in await records_of(stream, STATE)] == [b"state"]


async def test_a_record_of_the_stated_capacity_fits(stream):
    record = Record(b"", b"key", [("name", b"value")], JOURNAL, 0)
    record = record._replace(value=b"x" * (stream.capacity - record.size()))
    async with closing(await stream.claim(0)) as writer:
        await writer.commit([record], {})

    assert [found.size() for found in await records_of(stream, JOURNAL)] == [stream.capacity]


async def test_a_claim_fences_the_writer_before_it(stream):
    async with closing(await stream.claim(0)) as stale:
        await stale.commit(journal(b"before"), {})
        async with closing(await stream.claim(0)) as writer:
            with pytest.raises(StreamError) as failure:
                await stale.commit(journal(b"stale"), {})
            await writer.commit(journal(b"after"), {})

    assert failure.value.cause == "fenced"
    assert [record.value for record in await records_of(stream, JOURNAL)] == [b"before", b"after"]


async def test_a_reader_starts_where_it_is_told(stream):
    await stream.append(journal(b"0", b"1"))
    async with AsyncExitStack() as stack:
        readers = [await stack.enter_async_context(reading(stream, {JOURNAL_0: at})) for at in (OLDEST, 1, NEWEST)]
        await stream.append(journal(b"2"))
        found = [[record.value async for batch in reader.catch_up() for record in batch] for reader in readers]

        assert found == [[b"0", b"1", b"2"], [b"1", b"2"], [b"2"]]
        assert await readers[0].positions() == {JOURNAL_0: 3}


async def test_catching_up_again_gives_only_what_is_new(stream):
    async with closing(await stream.claim(0)) as writer, reading(stream, {JOURNAL_0: OLDEST}) as reader:
        for value in (b"0", b"1", b"2"):
            await writer.commit(journal(value), {})
            assert [record.value async for batch in reader.catch_up() for record in batch] == [value]
        assert [record async for batch in reader.catch_up() for record in batch] == []


async def test_a_held_partition_waits_while_others_are_read(stream):
    letters = Place(DEAD_LETTER, 0)
    async with reading(stream, {JOURNAL_0: OLDEST, letters: OLDEST}) as reader:
        reader.hold([letters])
        await stream.append([Record(b"held", None, (), *letters), *journal(b"read")])

        assert [record.value for record in await reader.poll(60)] == [b"read"]
        assert await reader.poll(0.2) == []
        reader.hold([])
        assert [record.value for record in await reader.poll(60)] == [b"held"]


async def test_records_outlast_the_stream_that_wrote_them(stream, new_stream):
    await stream.append(journal(b"kept"))
    await stream.close()

    async with opened(new_stream(), read_only=True) as again:
        assert [record.value for record in await records_of(again, JOURNAL)] == [b"kept"]
