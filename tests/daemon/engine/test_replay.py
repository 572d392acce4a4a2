"""`replan replay`, and the stored formats that it and a restart read."""

import json
import sqlite3
import subprocess
import sys
from contextlib import closing
from datetime import timedelta
from pathlib import Path
from types import SimpleNamespace

import pytest

from replan.engine.replay import stretch_of
from replan.errors import InputError
from replan.streams.embedded.database import FILE
from replan.streams.embedded.stream import EmbeddedStream
from replan.streams.settings import EmbeddedSettings
from replan_handlers.state.stored import dump_state
from tests.daemon.engine.rig import START, away, plan, running
from tests.daemon.streams.opening import opened

SAMPLE = Path(__file__).with_name("format-1.sql")


async def replayed(stream, **point):
    return dump_state(list((await stretch_of(stream, "plant", **point)).replayed())[-1][1].state)


async def play(stream, clock):
    """The offset, the time and the state after each event. A day passes before each."""
    points = []
    async with running(stream, clock=clock) as engine:
        for day, event in enumerate([plan(), away(), away("green"), away("blue")]):
            clock.now = lambda day=day: START + timedelta(days=day)
            await engine.send(plan(f"other-{day}"))
            await engine.send(event)
            [latest] = await engine.history("plant", 1)
            points.append((latest.offset, latest.received, dump_state(await engine.state("plant"))))
    return points


async def test_a_replay_gives_the_state_as_it_was_at_every_point(new_stream):
    points = await play(new_stream(), SimpleNamespace(now=lambda: START))

    async with opened(new_stream(), read_only=True) as stream:
        for offset, time, state in points:
            assert await replayed(stream, offset=offset) == await replayed(stream, time=time, entries=99) == state
        assert await replayed(stream) == points[-1][2]


async def test_a_replay_starts_from_a_snapshot_once_older_entries_are_gone(tmp_path):
    clock = SimpleNamespace(now=lambda: START)
    points = await play(EmbeddedStream(tmp_path, EmbeddedSettings(), clock), clock)

    async with opened(EmbeddedStream(tmp_path, EmbeddedSettings(retention_days=1.5), clock)) as stream:
        await stream.trim()
        assert [await replayed(stream, offset=offset) for offset, *_ in points[2:]] == [p[2] for p in points[2:]]
        with pytest.raises(InputError, match="the journal starts at offset"):
            await replayed(stream, offset=points[1][0])


@pytest.fixture
def sample(tmp_path):
    """A folder as the first release left it: a plan, an absence, and an event that waits for its task."""
    with closing(sqlite3.connect(tmp_path / FILE)) as database:
        database.executescript(SAMPLE.read_text())
    return tmp_path


async def test_a_folder_of_the_first_format_is_restored(sample):
    clock = SimpleNamespace(now=lambda: START)
    async with running(EmbeddedStream(sample, EmbeddedSettings(), clock), clock=clock) as engine:
        history = await engine.history("plant")
        assert [(entry.type, entry.receipt.status) for entry in history] == [
            ("task.started", "waiting"),
            ("team.away", "applied"),
            ("plan", "applied"),
        ]
        assert (await engine.send(away(id="sick"))).status == "duplicate"
        assert list(engine.solvers.requests) == ["plant"]

        clock.now = lambda: START + timedelta(hours=2)
        assert (await engine.letters())[0].header("trace") == b"7"


def replay(*arguments):
    command = [sys.executable, "-m", "replan", "replay", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=120)


def test_the_command_shows_the_entries_and_the_site(sample):
    shown = replay("plant", "--data-dir", sample).stdout
    assert "[b]flu" in shown
    assert "planned, hit" in shown

    early = json.loads(replay("plant", "--data-dir", sample, "--offset", 0, "--json").stdout)
    assert [entry["event"]["type"] for entry in early["entries"]] == ["plan"]
    assert (early["site"]["revision"], early["site"]["disruptions"]) == (1, [])


@pytest.mark.parametrize(
    ("arguments", "told"), [(["plnat"], "no site 'plnat'"), (["plant", "--at", "2026-03-02 08:00"], "an offset")]
)
def test_the_command_refuses_bad_input(sample, arguments, told):
    done = replay(*arguments, "--data-dir", sample)
    assert (done.returncode, told in done.stderr) == (2, True)
