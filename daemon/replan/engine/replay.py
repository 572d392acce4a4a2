"""Rebuilds a site's state at any point of its journal. It writes nothing and runs no solver."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime

from replan.engine.snapshots import is_snapshot, piece_of
from replan.engine.step import HandlerCrash, addressed, entry_of, refused, step
from replan.engine.table import unpacked
from replan.errors import InputError
from replan.intake.journalling import ALL_SITES
from replan.streams.stream import OLDEST, Record, Stream, reading
from replan.streams.topics import JOURNAL
from replan_handlers.handle import Outcome, wants_weather
from replan_schemas.journal import JournalEntry


@dataclass(frozen=True, slots=True)
class Stretch:
    """A site's records of the journal, and its state before the first."""

    site: str
    start: bytes
    """Packed; empty where the site did not exist."""
    records: list[Record]

    def replayed(self) -> Iterator[tuple[JournalEntry, Outcome]]:
        state = unpacked(self.start) if self.start else None
        for record in self.records:
            try:
                entry = entry_of(record)
            except ValueError:
                continue
            if record.key == ALL_SITES:
                if state is None or not wants_weather(state):
                    continue
                entry = addressed(entry, self.site)
            try:
                outcome = step(state, entry)
            except HandlerCrash as error:
                outcome = refused(state, entry, str(error))
            state = outcome.state
            yield entry, outcome


async def stretch_of(
    stream: Stream, site: str, *, offset: int | None = None, time: datetime | None = None, whole: bool = False
) -> Stretch:
    """Up to the entry at `offset`, or the last one received by `time`, or the end.

    It starts at the latest snapshot before that point; with `whole`, as early as the journal allows.
    """
    key = site.encode(errors="replace")
    place = stream.place_of(JOURNAL, key)
    records: list[Record] = []
    pieces: list[bytes] = []
    beyond: int | None = None
    """The offset of the first entry that is too late."""
    async with reading(stream, {place: OLDEST}) as reader:
        oldest = (await reader.positions())[place]
        start = b"" if oldest == 0 else None
        admitted = False
        async for batch in reader.catch_up():
            for record in batch:
                if record.key not in (key, ALL_SITES):
                    continue
                if not is_snapshot(record):
                    if beyond is None and _is_later(record, offset, time):
                        beyond = record.offset
                    if beyond is None:
                        records.append(record)
                    continue
                piece = piece_of(record)
                pieces = [piece.content] if piece.number == 1 else [*pieces, piece.content]
                in_range = oldest <= piece.before and (beyond is None or piece.before < beyond)
                if in_range and len(pieces) == piece.total and not (whole and admitted):
                    # Until its first snapshot a site does not exist, whatever was sent to it: a limit may have held.
                    start, admitted = b"".join(pieces), True
                    records = [kept for kept in records if kept.offset >= piece.before]
    if start is None and (beyond is not None or any(record.key == key for record in records)):
        raise InputError(f"the journal starts at offset {oldest}, and has no snapshot of {site!r} before that point")
    return Stretch(site, start or b"", records)


def _is_later(record: Record, offset: int | None, time: datetime | None) -> bool:
    if offset is not None and record.offset > offset:
        return True
    try:
        return time is not None and entry_of(record).received > time
    except ValueError:
        return False
