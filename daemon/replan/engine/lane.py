"""One claim of a lane: restore its sites, then read, handle and commit until stopped, or until anything fails.

Memory changes only after a commit. After a failure nothing is mended: a new claim starts from what is stored.
"""

import asyncio
from collections.abc import Callable, Iterable
from contextlib import AsyncExitStack
from time import monotonic
from typing import TypeVar

import structlog

from replan.engine.agenda import Agenda, Report
from replan.engine.batch import Batch, Unstorable, site_by_site
from replan.engine.parts import Parts
from replan.engine.progress import Progress
from replan.engine.rebuild import rebuilt
from replan.engine.snapshots import Rhythm
from replan.engine.table import Table
from replan.files.records.refusal import Refusal
from replan.intake.dead_letters import Letter
from replan.intake.inputs import Delays
from replan.intake.journalling import take_in
from replan.observe.warnings import WarningLog
from replan.streams.stream import OLDEST, Displaced, Place, Reader, Record, Writer, reading
from replan.streams.topics import JOURNAL, STATE
from replan_handlers.state.site import SiteState

log = structlog.get_logger()
T = TypeVar("T")

_POLL_SECONDS = 0.2
_TURN_SECONDS = 0.005
"""How long a batch computes before it lets heartbeats, requests and other lanes have the event loop."""
_REPORT_SECONDS = 1.0
_LATEST_REPORT_SECONDS = 5.0
"""Reporting offsets makes a commit half as long again, so until then it waits for a turn that has no records."""
_STUCK_SECONDS = 5.0
_JOURNAL_BACKLOG = 2000
"""Past this many unhandled entries, intake waits. The backlog then stays in the input topics, behind no request."""


class Lane:
    def __init__(self, number: int, parts: Parts, report: Report) -> None:
        self.table = Table(number, parts.stream.lanes, parts.verdicts.hear)
        self.restored = False
        self.stopping = False
        self.progressed = monotonic()
        self.proven = False
        """It has committed what awaited it, which the claim before may have failed at."""
        self._parts = parts
        self._progress = Progress(self.table, parts.stream)
        self._rebuilt: list[Record] = []
        self._commit_begun: float | None = None
        self._journal = Place(JOURNAL, number)
        self._agenda = Agenda(parts, report)
        self._rhythm = Rhythm()
        self._delays = Delays(parts.inputs)
        self._warnings = WarningLog()
        self._committing = asyncio.Lock()
        self._reported: dict[Place, int] = {}
        self._reported_at = self._begun = 0.0
        self._lag: dict[Place, int] = {}

    @property
    def stuck(self) -> bool:
        return self._commit_begun is not None and monotonic() - self._commit_begun > _STUCK_SECONDS

    async def settled(self) -> bool:
        """Waits out a commit in hand, whose outputs others may have seen already. False if the table is stale."""
        async with self._committing:
            return self.restored

    async def run(self) -> None:
        stream = self._parts.stream
        async with AsyncExitStack() as stack:
            # The claim comes first: a state read before it could still be overtaken by the last owner.
            writer = await stream.claim(self.table.lane)
            stack.push_async_callback(writer.close)
            stack.callback(self._release)
            await self._restore()
            while not self.stopping:
                try:
                    await self._read(writer)
                except Displaced:
                    await asyncio.sleep(_POLL_SECONDS)

    async def adopt(
        self, site: str, state: SiteState, published: list[Record], stored: Callable[[Table], list[Record]]
    ) -> None:
        """In place of `run`: takes a site over from another stream, in one transaction, and handles nothing."""
        stream = self._parts.stream
        async with AsyncExitStack() as stack:
            writer = await stream.claim(self.table.lane)
            stack.push_async_callback(writer.close)
            stack.callback(self._release)
            await self._restore()
            while True:
                starts = self._progress.starts(self._places(), ids := stream.ids)
                async with reading(stream, starts) as reader:
                    positions = await reader.positions()
                if self._progress.begin(starts, positions, ids):
                    break
            await self._begin(writer, positions)
            batch = Batch(self.table, self._parts)
            batch.changed[site] = state
            await self._commit(writer, published, stored(self.table), positions, True, batch)

    async def _read(self, writer: Writer) -> None:
        """From the committed positions, for as long as the partitions stay the same."""
        stream, places = self._parts.stream, self._places()
        ids = stream.ids
        starts = self._progress.starts(places, ids)
        self._delays = Delays(self._parts.inputs)
        async with reading(stream, starts) as reader:
            positions = await reader.positions()
            if not self._progress.begin(starts, positions, ids):
                return
            await self._begin(writer, positions)
            while not self.stopping and self._places() == places:
                await self._turn(reader, writer, places)
            if self.stopping:
                await self._commit(writer, [], [], self._delays.positions(await reader.positions()), report=True)

    def _places(self) -> list[Place]:
        stream = self._parts.stream
        inputs = [place for topic in stream.inputs for place in stream.places(topic)]
        return [self._journal, *(place for place in inputs if place.partition % stream.lanes == self.table.lane)]

    async def _restore(self) -> None:
        state_id = self._parts.stream.ids.get(STATE)
        async with reading(self._parts.stream, {Place(STATE, self.table.lane): OLDEST}) as reader:
            async for records in reader.catch_up():
                self.table.apply(records)
                self.progressed = monotonic()
        self.table.positions()
        found = None
        if self._parts.stream.ids and not self.table.is_whole(state_id):
            found = await rebuilt(self.table, self._places(), self._parts, self._alive)
        if found:
            # Nobody reads the table before these are committed, with the claim's first transaction.
            self._rebuilt = found.records
            self.table.apply(found.records)
        self._progress = Progress(self.table, self._parts.stream, state_id)
        if found:
            cause = "rebuilt" if found.lost is None else "state"
            self._progress.lose(Place(STATE, self.table.lane), cause, 0, found.lost or 0)
        self._parts.sites.update(self.table.sites())
        await self._each(self.table.state, list(self.table.sites()))

    def _alive(self) -> None:
        self.progressed = monotonic()

    async def _begin(self, writer: Writer, positions: dict[Place, int]) -> None:
        metrics = self._parts.metrics
        published, stored, losses = self._progress.opening(positions[self._journal], rebuilt=bool(self._rebuilt))
        stored, self._rebuilt = self._rebuilt + stored, []
        await self._commit(writer, published, stored, positions, report=True)
        self._begun = monotonic()
        for loss in losses:
            metrics.lost_records.labels(loss.topic, loss.cause).inc(loss.records)
        for loss in self._progress.losses:
            metrics.lost_at(loss.topic, loss.cause, loss.time)
        for place in self._lag.keys() - positions.keys():
            metrics.drop_lag(*place)
        if not self.restored:
            self.restored = True
            log.info("restored", lane=self.table.lane, sites=len(list(self.table.sites())))
            for site in self.table.sites():
                self._agenda.follow(site, self.table.state(site))

    async def _turn(self, reader: Reader, writer: Writer, places: list[Place]) -> None:
        records = await reader.poll(_POLL_SECONDS)
        self.progressed = monotonic()
        positions, lag = await reader.positions(), await reader.lag()
        entries = [record for record in records if record.topic == JOURNAL]
        inputs = self._delays.passed([record for record in records if record.topic != JOURNAL])
        positions, delayed = self._delays.positions(positions), self._delays.records
        lag |= {place: lag[place] + len(waiting) for place, waiting in delayed.items()}
        self._parts.metrics.set_delayed(self.table.lane, sum(map(len, delayed.values())))
        reader.hold(places[1:] if lag[self._journal] > _JOURNAL_BACKLOG else delayed.keys())
        report = self.progressed - self._reported_at >= (_LATEST_REPORT_SECONDS if records else _REPORT_SECONDS)
        if report:
            self._reported_at = self.progressed
        for place, behind in lag.items():
            if behind != self._lag.get(place):
                self._parts.metrics.set_lag(*place, behind)
        self._lag = lag
        self._progress.unread |= lag
        self.proven |= not records and self.progressed - self._begun > _REPORT_SECONDS
        ticks = self._agenda.ticks()
        if not (records or inputs or ticks or (report and positions != self._reported)):
            return
        taken, rejected = await self._take_in(inputs)
        batch = await self._handle(entries)
        await self._commit(writer, taken + ticks + batch.published, batch.stored, positions, report, batch)
        self.proven |= bool(batch.published)
        self._follow_up(batch, rejected + [JOURNAL] * batch.unreadable)

    async def _take_in(self, records: list[Record]) -> tuple[list[Record], list[str]]:
        """The journal's records and the dead letters for these inputs, and the topic of each one that is refused."""
        parts = self._parts
        now = parts.clock.now()
        taken: list[Record] = []
        rejected: list[str] = []

        def take(record: Record) -> None:
            try:
                taken.extend(entries := take_in(record, now, parts.stream, parts.limits, parts.inputs))
                if not entries:
                    parts.metrics.skipped.labels("tombstone" if record.value is None else "no_event").inc()
            except Exception as error:
                cause = str(error)
                if not isinstance(error, Refusal):
                    log.error("intake crashed", topic=record.topic, offset=record.offset, exc_info=error)
                    cause = f"replan failed to read this record ({type(error).__name__}: {error})"
                taken.extend(Letter(record, cause, now).records(parts.stream, self.table.lane))
                rejected.append(record.topic)

        await self._each(take, records)
        return taken, rejected

    async def _handle(self, records: list[Record], *, careful: bool = False) -> Batch:
        batch = Batch(self.table, self._parts, careful=careful)
        await self._each(batch.add, site_by_site(records))
        try:
            batch.finish(self._rhythm)
        except Unstorable:
            if careful:
                raise
            return await self._handle(records, careful=True)
        return batch

    async def _each(self, work: Callable[[T], object], items: Iterable[T]) -> None:
        turn_ends = monotonic() + _TURN_SECONDS
        for item in items:
            work(item)
            if monotonic() > turn_ends:
                await asyncio.sleep(0)
                self.progressed = monotonic()
                turn_ends = self.progressed + _TURN_SECONDS

    async def _commit(
        self,
        writer: Writer,
        published: list[Record],
        stored: list[Record],
        positions: dict[Place, int],
        report: bool,
        batch: Batch | None = None,
    ) -> None:
        """The checkpoint is what a restart goes by. A report copies it to the consumer group, for lag monitors."""
        changed = batch.changed if batch else {}
        stored = [*stored, self._progress.checkpoint(published, positions, changed)]
        async with self._committing:
            started = self._commit_begun = monotonic()
            try:
                await writer.commit(published + stored, positions if report else {})
            except BaseException:
                self.restored = False
                raise
            self._parts.metrics.commit_seconds.observe(monotonic() - started)
            self._commit_begun = None
            self.table.apply(stored, {site: state for site, state in changed.items() if state is not None})
        if report:
            self._reported = positions

    def _follow_up(self, batch: Batch, rejected: list[str]) -> None:
        metrics = self._parts.metrics
        for site, state in batch.changed.items():
            self._agenda.follow(site, state)
            if state is None:
                self._parts.sites.discard(site)
        metrics.handled(batch.handled)
        self._warnings.write(batch.handled.outputs)
        for topic in rejected:
            metrics.rejected(topic)
        for _ in range(batch.crashes):
            metrics.stream_failed("handler")

    def _release(self) -> None:
        self.restored = False
        self._agenda.drop()
        self._parts.metrics.set_delayed(self.table.lane, 0)
        stream, sites = self._parts.stream, self._parts.sites
        sites -= {site for site in sites if stream.place_of(JOURNAL, site.encode()) == self._journal}
        for place in self._lag:
            self._parts.metrics.drop_lag(*place)
