"""A dead letter is the record as it came, with headers that say where it came from and why it was refused."""

import base64
from collections.abc import Iterable, Iterator
from contextlib import suppress
from datetime import datetime
from typing import NamedTuple

from pydantic import BaseModel, Field

from replan.streams.stream import NEWEST, Headers, Place, Record, Stream, reading
from replan.streams.topics import DEAD_LETTER

HTTP = "http"
"""The source topic of what was submitted directly."""
_LONGEST_CAUSE = 4000
_SHOWN_BYTES = 64 * 1024


class Letter(NamedTuple):
    original: Record
    cause: str
    time: datetime
    site: str = ""
    actor: str = ""

    def records(self, stream: Stream, lane: int) -> list[Record]:
        """One record, or its parts in order where the topic would not take it whole."""
        original = self.original
        from_topic = original.offset >= 0
        notes = {
            "replan-cause": self.cause[:_LONGEST_CAUSE],
            "replan-time": self.time.isoformat(),
            "replan-source-topic": stream.name(original.topic) if from_topic else original.topic,
            "replan-source-partition": str(original.partition) if from_topic else "",
            "replan-source-offset": str(original.offset) if from_topic else "",
            "replan-site": self.site,
            "replan-actor": self.actor[:200],
        }
        added = [(name, text.encode(errors="backslashreplace")) for name, text in notes.items() if text]
        places = stream.places(DEAD_LETTER)
        whole = Record(original.value, original.key, [*original.headers, *added], *places[lane % len(places)])
        return [whole] if whole.size() <= stream.capacity else _parts(whole, added, stream.capacity)


def _parts(whole: Record, added: Headers, capacity: int) -> list[Record]:
    blank = whole._replace(value=b"")
    if blank.size() > capacity // 2:
        blank = blank._replace(key=None, headers=[*added, ("replan-left-out", b"key,headers")])
    room = capacity - blank.size() - 100
    value = whole.value or b""
    starts = range(0, len(value) or 1, room)
    return [
        blank._replace(
            value=value[start : start + room], headers=[*blank.headers, ("replan-part", b"%d/%d" % (n, len(starts)))]
        )
        for n, start in enumerate(starts, start=1)
    ]


class DeadLetter(BaseModel):
    """A dead letter as it is shown over HTTP."""

    time: datetime
    cause: str
    site: str | None
    actor: str | None
    topic: str = Field(description='Where the record came from; "http" for a request.')
    partition: int | None
    offset: int | None
    key: str | None
    headers: dict[str, str]
    value: str = Field(description="The record's value, up to 64 kB of it.")
    base64: bool = Field(description="`value` is in base64, since it is not UTF-8.")
    truncated: bool

    @classmethod
    def read(cls, record: Record) -> "DeadLetter":
        """Raises ValueError for a record that is no dead letter of ours."""
        # Ours come last, so they win over those of an earlier dead letter that was sent again.
        headers = {name: (value or b"").decode(errors="replace") for name, value in record.headers}
        value = (record.value or b"")[:_SHOWN_BYTES]
        truncated = len(value) < len(record.value or b"") or "replan-part" in headers
        try:
            text, encoded = value.decode(errors="ignore" if truncated else "strict"), False
        except UnicodeDecodeError:
            text, encoded = base64.b64encode(value).decode(), True
        return cls.model_validate(
            {name: headers.get(f"replan-{name}") for name in ("time", "cause", "site", "actor")}
            | {name: headers.get(f"replan-source-{name}") for name in ("topic", "partition", "offset")}
            | {
                "key": None if record.key is None else record.key[:1024].decode(errors="replace"),
                "headers": {name: text[:1024] for name, text in headers.items() if not name.startswith("replan-")},
                "value": text,
                "base64": encoded,
                "truncated": truncated,
            }
        )


async def latest_letters(stream: Stream, limit: int) -> list[DeadLetter]:
    """Newest first."""
    async with reading(stream, dict.fromkeys(stream.places(DEAD_LETTER), NEWEST)) as reader:
        ends = await reader.positions()
    letters: list[DeadLetter] = []
    # Further parts and transaction markers take offsets too, so it may take several steps back to find enough.
    step = 3 * limit
    while limit > len(letters) and any(ends.values()):
        async with reading(stream, {place: max(0, end - step) for place, end in ends.items()}) as reader:
            starts = await reader.positions()
            async for records in reader.catch_up():
                letters += _shown(r for r in records if r.offset < ends[Place(r.topic, r.partition)])
        # A start that is later than asked for is the oldest that is kept.
        ends = {place: start if start == ends[place] - step else 0 for place, start in starts.items()}
        step *= 2
    return sorted(letters, key=lambda letter: letter.time)[::-1][:limit]


def _shown(records: Iterable[Record]) -> Iterator[DeadLetter]:
    for record in records:
        if (record.header("replan-part") or b"1/").startswith(b"1/"):
            with suppress(ValueError):
                yield DeadLetter.read(record)
