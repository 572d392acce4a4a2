"""What one transaction writes for the journal records that it handles. Nothing here changes the table."""

from dataclasses import dataclass, field
from itertools import groupby

from replan.engine import history
from replan.engine.parts import Parts
from replan.engine.snapshots import Rhythm, is_for_handlers, snapshot_records
from replan.engine.step import HandlerCrash, addressed, crash, entry_of, refused, step
from replan.engine.table import Table, packed, packed_matrix, unpacked
from replan.engine.verdicts import verdict_records
from replan.intake.dead_letters import Letter
from replan.intake.journalling import ALL_SITES, ORIGINAL_VALUE, TICKET, original_of
from replan.observe.handled import Handled
from replan.streams.stream import Headers, Record
from replan.streams.topics import JOURNAL
from replan_handlers.handle import Outcome, waiting, wants_weather
from replan_handlers.state.site import SiteState
from replan_schemas.journal import JournalEntry
from replan_schemas.outputs import Output, Status
from replan_schemas.reports import ShiftReport
from replan_schemas.topics import topic_of

_LARGEST_HELD = 32 * 1024
"""Bytes of a waiting event's original that are kept in memory. Its dead letter holds a larger one as understood."""


class Unstorable(Exception):
    """A site's state cannot be stored. A careful batch finds the entry that made it so."""


@dataclass(slots=True)
class _Site:
    state: SiteState | None
    first_offset: int
    held: dict[int, Headers]
    entries: int = 0
    released: bool = False
    reports: tuple[ShiftReport, ...] = ()
    history: list[bytes] = field(default_factory=list)


def site_by_site(records: list[Record]) -> list[Record]:
    """The same entries for each site, in the same order, but together, while its state is in the processor's cache."""
    runs = groupby(records, key=lambda record: record.key == ALL_SITES)
    return [record for _, run in runs for record in sorted(run, key=lambda record: record.key or b"")]


class Batch:
    def __init__(self, table: Table, parts: Parts, *, careful: bool = False) -> None:
        self._table = table
        self._parts = parts
        self._careful = careful
        self._sites: dict[str, _Site] = {}
        self.published: list[Record] = []
        self.stored: list[Record] = []
        self.changed: dict[str, SiteState | None] = {}
        self.handled = Handled()
        self.unreadable = 0
        self.crashes = 0

    def add(self, record: Record) -> None:
        if not is_for_handlers(record):
            return
        try:
            entry = entry_of(record)
        except ValueError as error:
            self.unreadable += 1
            self._dead_letter(record, f"this is no entry of the journal: {error}")
            return
        if record.key == ALL_SITES:
            sites = [site for site in sorted({*self._table.sites(), *self._sites}) if self._wants_weather(site)]
            receipts = [self._handle(addressed(entry, site), record) for site in sites]
        elif entry.site in self._sites or self._is_ours(entry.site):
            receipts = [self._handle(entry, record)]
        else:
            self.unreadable += 1
            self._dead_letter(record, "this entry was written to another partition of the journal than its site's")
            return
        if ticket := record.header(TICKET):
            self.stored += verdict_records(self._table, ticket, receipts)

    def _is_ours(self, name: str) -> bool:
        return self._parts.stream.place_of(JOURNAL, name.encode()).partition == self._table.lane

    def _state(self, name: str) -> SiteState | None:
        return self._sites[name].state if name in self._sites else self._table.state(name)

    def _wants_weather(self, name: str) -> bool:
        return (state := self._state(name)) is not None and wants_weather(state)

    def _handle(self, entry: JournalEntry, record: Record) -> bytes:
        """Returns the receipt, encoded."""
        name = entry.site
        outcome, outputs = self._outcome(self._state(name), entry)
        site = self._sites.get(name)
        if site is None:
            site = _Site(None, entry.offset, dict(self._table.held(name)))
            if outcome.state is not None or self._table.state(name) is not None:
                self._sites[name] = site
                self._parts.sites.add(name)
        site.state = outcome.state
        site.entries += 1
        site.reports += outcome.reports
        self.handled.add(outcome)
        self.published += outputs
        for dead, cause in outcome.refused:
            headers = record.headers if dead.offset == entry.offset else site.held.get(dead.offset, ())
            self._dead_letter(original_of(headers, dead.event.to_json().encode()), cause, dead)
        receipt = outcome.receipt.__pydantic_serializer__.to_json(outcome.receipt)
        if outcome.receipt.status is Status.WAITING:
            small = record.size() <= _LARGEST_HELD
            site.held[entry.offset] = [header for header in record.headers if small or header[0] != ORIGINAL_VALUE]
        if not entry.event.type.startswith(("solver.", "clock.", "page.seen")):
            encoded = entry.encode() if record.key == ALL_SITES else record.value or b""
            site.history.append(history.item(entry, encoded, receipt))
        if outcome.released:
            site.released = True
            site.history += map(history.settlement, outcome.released)
        return receipt

    def _outcome(self, state: SiteState | None, entry: JournalEntry) -> tuple[Outcome, list[Record]]:
        if state is None and (obstacle := self._obstacle(entry)):
            return refused(state, entry, obstacle), []
        try:
            outcome = step(state, entry)
            try:
                if self._careful and outcome.state is not None:
                    unpacked(packed(outcome.state) + packed_matrix(outcome.state))
                return outcome, [record for output in outcome.outputs for record in self._publish(output)]
            except Exception as error:
                raise crash(entry, error) from error
        except HandlerCrash as error:
            self.crashes += 1
            return refused(state, entry, str(error)), []

    def _obstacle(self, entry: JournalEntry) -> str | None:
        """Why a site that has no state cannot start now."""
        sites, most = self._parts.sites, self._parts.limits.sites
        if entry.site not in sites and len(sites) >= most:
            return f"this instance holds its limit of {most:,} sites; raise limits.sites, or add an instance"
        if entry.site not in self._sites and entry.site in self._table.sites() and entry.event.type != "plan":
            return "the site's stored state cannot be read; a plan starts the site anew"
        return None

    def _publish(self, output: Output) -> list[Record]:
        site = output.site.encode()
        headers = [
            ("content-type", b"application/json"),
            ("ce_specversion", b"1.0"),
            ("ce_type", output.type.encode()),
            ("ce_source", b"replan/" + site),
            ("ce_id", b"%d" % output.sequence),
        ]
        record = Record(output.__pydantic_serializer__.to_json(output), site, headers, topic_of(output).value)
        stream = self._parts.stream
        if len(record.value or b"") + 1024 <= stream.capacity:
            return [record]
        cause = f"this output has {record.size():,} bytes, more than max.message.bytes of the daemon's topics allows"
        return Letter(record, cause, self._parts.clock.now(), output.site).records(stream, self._table.lane)

    def _dead_letter(self, original: Record, cause: str, entry: JournalEntry | None = None) -> None:
        letter = Letter(original, cause, self._parts.clock.now(), *((entry.site, entry.actor) if entry else ()))
        self.published += letter.records(self._parts.stream, self._table.lane)

    def finish(self, rhythm: Rhythm) -> None:
        """Stores each site once, however many of its entries the batch has. Raises Unstorable."""
        table, capacity = self._table, self._parts.stream.capacity
        self.changed = {name: site.state for name, site in self._sites.items() if site.state is not table.state(name)}
        try:
            states = {name: table.state_records(name, state, capacity) for name, state in self.changed.items()}
        except Exception as error:
            raise Unstorable from error
        now = self._parts.clock.now()
        for name, site in self._sites.items():
            if rhythm.due(name, site.entries, now):
                self.published += snapshot_records(name, table.lane, site.first_offset, table.stored(name), capacity)
            self.stored += states.get(name, ())
            if site.reports:
                self.stored += [
                    table.record(*kept) for kept in table.archive.changes(name, site.reports, capacity - 1024)
                ]
            if site.state is None:
                rhythm.forget(name)
                self.changed[name] = None
            else:
                self.stored += table.history_records(name, site.history)
            if site.released or site.state is None:
                offsets = {entry.offset for entry in waiting(site.state)} if site.state else set()
                site.held = {offset: original for offset, original in site.held.items() if offset in offsets}
            self.stored += table.held_records(name, site.held)
