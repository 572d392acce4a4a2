"""No record vanishes, however large."""

from types import SimpleNamespace

import pytest

from replan.intake.dead_letters import DeadLetter, Letter
from replan.streams.stream import Place, Record
from tests.daemon.engine.rig import START

STREAM = SimpleNamespace(capacity=10_000, name=str, places=lambda topic: [Place(topic, 0)])
VALUE = bytes(range(256)) * 100


def records(value, key=b"key"):
    return Letter(Record(value, key, [("trace", b"1")], "replan.tasks", 2, 7), "why", START).records(STREAM, 3)


@pytest.mark.parametrize(("key", "kept"), [(b"key", b"key"), (b"k" * 20_000, None)], ids=["small key", "huge key"])
def test_a_letter_that_is_too_large_comes_in_parts(key, kept):
    parts = records(VALUE, key)

    assert b"".join(part.value for part in parts) == VALUE
    assert [part.header("replan-part") for part in parts] == [b"1/3", b"2/3", b"3/3"]
    assert {(part.key, part.header("replan-source-offset")) for part in parts} == {(kept, b"7")}
    assert max(part.size() for part in parts) <= STREAM.capacity


def test_a_letter_that_is_not_text_is_shown_in_base64():
    shown = DeadLetter.read(records(b"\xff\xfe")[0])

    assert (shown.value, shown.base64, shown.truncated) == ("//4=", True, False)
    assert (shown.topic, shown.partition, shown.offset, shown.headers) == ("replan.tasks", 2, 7, {"trace": "1"})


def test_a_letter_that_was_sent_again_shows_its_latest_cause():
    [again] = Letter(records(b"x")[0], "later", START).records(STREAM, 0)

    assert DeadLetter.read(again).cause == "later"
