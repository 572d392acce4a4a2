"""Holds what the daemons committed against an undisturbed run of the same journal."""

import json
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

from replan.engine.snapshots import is_snapshot
from replan.engine.step import entry_of
from replan.engine.table import Table
from replan.intake.journalling import original_of
from replan.streams.stream import Place, Record, Stream
from replan.streams.topics import DEAD_LETTER, INPUTS, JOURNAL, OUTPUTS, STATE, TOPICS
from replan_handlers.handle import handle
from replan_handlers.jobs.job import due_job
from replan_handlers.state.site import SiteState
from replan_handlers.state.stored import dump_matrix, dump_state
from replan_schemas.base import Event
from replan_schemas.outputs import Status
from replan_schemas.results import SolverProposed
from tests.daemon.streams.opening import records_of


@dataclass(frozen=True)
class Evidence:
    """Every committed record."""

    topics: dict[str, list[Record]]
    tables: list[Table]

    @classmethod
    async def of(cls, stream: Stream) -> "Evidence":
        tables = [Table(lane, stream.lanes, lambda _: None) for lane in range(stream.lanes)]
        topics: dict[str, list[Record]] = {topic: [] for topic in TOPICS}
        for record in await records_of(stream, *TOPICS):
            topics[record.topic].append(record)
        for record in topics[STATE]:
            tables[record.partition].apply([record])
        return cls(topics, tables)

    def states(self) -> dict[str, SiteState]:
        return {site: state for table in self.tables for site in table.sites() if (state := table.state(site))}

    def settled(self) -> bool:
        """Every record is handled, and every repair has ended, also those that a fault cut short."""
        positions = {place: offset for table in self.tables for place, offset in table.positions().items()}
        entries = [record for record in self.topics[JOURNAL] if not is_snapshot(record)]
        taken = [*entries, *(record for topic in INPUTS for record in self.topics[topic])]
        handled = all(record.offset < positions.get(Place(record.topic, record.partition), 0) for record in taken)
        return handled and not any(due_job(state) for state in self.states().values())


def _identity(event: Event) -> str | None:
    """The plant's events have ids, and a job ends once. Ticks and interim results may rightly come again."""
    if isinstance(event, SolverProposed) and event.figures is not None:
        return f"the final result of job {event.job}"
    return event.id


class Audit:
    def __init__(self, evidence: Evidence, acknowledged: set[str]) -> None:
        self._evidence = evidence
        self._acknowledged = acknowledged
        self.entries = [record for record in evidence.topics[JOURNAL] if not is_snapshot(record)]
        self.states: dict[str, SiteState | None] = {}
        self.outputs: list[bytes] = []
        self._effects: Counter[str] = Counter()
        self._journalled: set[str | None] = set()
        self._refused: Counter[str | None] = Counter()
        for entry in map(entry_of, self.entries):
            outcome = handle(self.states.get(entry.site), entry)
            self.states[entry.site] = outcome.state
            self.outputs += [output.model_dump_json().encode() for output in outcome.outputs]
            self._journalled.add(entry.event.id)
            self._refused.update(dead.event.id for dead, _ in outcome.refused)
            named = [(_identity(entry.event), outcome.receipt), *((r.event, r) for r in outcome.released)]
            self._effects.update(f"{r.site} {name}" for name, r in named if name and r.status is Status.APPLIED)

    def findings(self) -> list[str]:
        return [*self._intake(), *self._events(), *self._outputs(), *self._states()]

    def _intake(self) -> Iterator[str]:
        topics = self._evidence.topics
        originals = [original_of(record.headers, None) for record in self.entries]
        taken = Counter((each.topic.rpartition(".")[2], each.partition, each.offset) for each in originals)
        for letter in topics[DEAD_LETTER]:
            if letter.header("replan-site") is None:
                topic, *place = (letter.header(f"replan-source-{n}") or b"" for n in ("topic", "partition", "offset"))
                taken[topic.decode().rpartition(".")[2], int(place[0]), int(place[1])] += 1
        for record in (record for topic in INPUTS for record in topics[topic]):
            if (times := taken[record.topic.rpartition(".")[2], record.partition, record.offset]) != 1:
                yield f"{record.topic} {record.partition} {record.offset} was taken in {times} times"

    def _events(self) -> Iterator[str]:
        yield from (f"{event} was acknowledged and is lost" for event in self._acknowledged - self._journalled)
        yield from (f"{event} was applied {times} times" for event, times in self._effects.items() if times > 1)
        letters = [letter for letter in self._evidence.topics[DEAD_LETTER] if letter.header("replan-site")]
        if Counter(json.loads(letter.value or b"").get("id") for letter in letters) != self._refused:
            yield f"{self._refused.total()} refused events differ from their {len(letters)} dead letters"

    def _outputs(self) -> Iterator[str]:
        published = [record for topic in OUTPUTS for record in self._evidence.topics[topic]]
        found, expected = Counter(record.value or b"" for record in published), Counter(self.outputs)
        yield from (f"published once too often: {value[:200]!r}" for value in found - expected)
        yield from (f"never published: {value[:200]!r}" for value in expected - found)
        series = defaultdict(list)
        for record in published:
            output = json.loads(record.value or b"")
            series[record.topic, output["site"]].append((output["revision"], output["sequence"]))
        for (topic, site), stamps in series.items():
            if any(later[0] < earlier[0] or later[1] <= earlier[1] for earlier, later in pairwise(stamps)):
                yield f"the revisions or sequence numbers of {site} go back on {topic}"

    def _states(self) -> Iterator[str]:
        stored = {site: (dump_state(state), dump_matrix(state)) for site, state in self._evidence.states().items()}
        expected = {site: (dump_state(state), dump_matrix(state)) for site, state in self.states.items() if state}
        yield from (
            f"the end state of {site} differs"
            for site in {*stored, *expected}
            if stored.get(site) != expected.get(site)
        )
