"""What is the embedded stream's own: its folder and its retention."""

import sqlite3
from contextlib import closing
from datetime import timedelta
from types import SimpleNamespace

import pytest

from replan.errors import InputError
from replan.streams.embedded.database import FILE
from replan.streams.embedded.stream import EmbeddedStream
from replan.streams.settings import EmbeddedSettings
from replan.streams.stream import Place, Record
from replan.streams.topics import DEAD_LETTER, JOURNAL, SCHEDULES, STATE, TOPICS
from tests.daemon.engine.rig import START
from tests.daemon.streams.opening import opened, records_of


def stream_in(folder, clock=None, **settings):
    return EmbeddedStream(folder, EmbeddedSettings(**settings), clock)


async def test_a_second_daemon_is_refused_until_the_first_has_gone(tmp_path):
    async with opened(stream_in(tmp_path)):
        with pytest.raises(InputError, match="another daemon"):
            async with opened(stream_in(tmp_path)):
                pass
        async with opened(stream_in(tmp_path), read_only=True) as reader:
            assert await records_of(reader, JOURNAL) == []
    async with opened(stream_in(tmp_path)) as second:
        await second.append([Record(b"", topic=JOURNAL)])


def newer(folder):
    with closing(sqlite3.connect(folder / FILE)) as database:
        database.execute("PRAGMA user_version = 2")


@pytest.mark.parametrize(
    ("spoil", "told"),
    [
        (newer, "has format 2"),
        (lambda folder: (folder / FILE).write_text("notes " * 100), "not a database"),
        (lambda folder: (folder.rmdir(), folder.write_text("")), "cannot keep data here"),
    ],
)
async def test_a_folder_that_cannot_be_used_is_refused(tmp_path, spoil, told):
    spoil(tmp_path)
    with pytest.raises(InputError, match=told):
        async with opened(stream_in(tmp_path)):
            pass


async def test_old_records_go_but_no_state_latest_schedule_or_unhandled_event(tmp_path):
    clock = SimpleNamespace(now=lambda: START)
    async with opened(stream_in(tmp_path, clock, retention_days=1)) as stream:
        topics = (JOURNAL, STATE, SCHEDULES, DEAD_LETTER)
        old = [Record(value, b"site", (), topic) for topic in topics for value in (b"first", b"second")]
        await (await stream.claim(0)).commit(old, {Place(JOURNAL, 0): 1})
        clock.now = lambda: START + timedelta(days=2)
        await stream.append([Record(b"new", topic=DEAD_LETTER)])
        await stream.trim()

        kept = {(record.topic, record.value, record.offset) for record in await records_of(stream, *TOPICS)}
    assert kept == {*((topic, b"second", 1) for topic in topics[:3]), (DEAD_LETTER, b"new", 2)}


async def test_the_file_stops_growing_at_its_limit(tmp_path):
    async with opened(stream_in(tmp_path, retention_megabytes=1)) as stream:
        for _ in range(20):
            await stream.append([Record(b"x" * 1000, topic=DEAD_LETTER)] * 500)
            await stream.trim()
        assert (await records_of(stream, DEAD_LETTER))[-1].offset == 9999

    assert (tmp_path / FILE).stat().st_size < 2 * 2**20
