"""The reports of shifts that have left memory, as records of the state topic. The oldest give way to the newest.

report/SITE/N/0       the figures of the site's Nth shift; in further parts where one record would not hold them
report-tasks/SITE/N/0 its tasks, which are far larger, and so are kept for less long
"""

import json
import zlib
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from replan.errors import InputError
from replan_handlers.state.part import adapter
from replan_schemas.reports import ShiftFigures, ShiftReport, TaskRow

REPORT_FORMAT = 1
FIGURES, TASKS = "report", "report-tasks"
MAX_SHIFTS = 1500
MAX_BYTES = 2 * 2**20
"""For a site's figures, and again for its tasks."""

_Shelf = dict[int, dict[int, bytes]]
"""By shift and part."""


class Archived(NamedTuple):
    """One shift, still packed."""

    packed_figures: bytes
    packed_tasks: bytes

    def figures(self) -> ShiftFigures:
        return ShiftFigures.model_validate(_unpacked(self.packed_figures))

    def tasks(self) -> tuple[TaskRow, ...] | None:
        return tuple(map(TaskRow.model_validate, _unpacked(self.packed_tasks))) if self.packed_tasks else None


class Archive:
    def __init__(self) -> None:
        self._shelves: dict[tuple[str, str], _Shelf] = {}

    def put(self, kind: str, site: str, number: int, part: int, value: bytes | None) -> None:
        shelf = self._shelves.setdefault((kind, site), {})
        if value is None:
            shelf.pop(number, None)
        else:
            shelf.setdefault(number, {})[part] = value

    def shifts(self, site: str) -> list[Archived]:
        """In the order in which they left."""
        figures, tasks = (self._shelves.get((kind, site), {}) for kind in (FIGURES, TASKS))
        return [Archived(_joined(figures[number]), _joined(tasks.get(number, {}))) for number in sorted(figures)]

    def next_number(self, site: str) -> int:
        return max(self._shelves.get((FIGURES, site), ()), default=0) + 1

    def changes(self, site: str, reports: Sequence[ShiftReport], size: int) -> Iterator[tuple[str, bytes | None]]:
        """The keys and values that add `reports` in parts of `size` bytes, and delete what then has no room."""
        first = self.next_number(site)
        for kind, field, shape in ((FIGURES, "figures", ShiftFigures), (TASKS, "tasks", tuple[TaskRow, ...])):
            shelf = dict(self._shelves.get((kind, site), {}))
            for number, report in enumerate(reports, first):
                content = _packed(adapter(shape).dump_json(getattr(report, field), exclude_defaults=True))
                shelf[number] = {n: content[at : at + size] for n, at in enumerate(range(0, len(content), size))}
                yield from ((f"{kind}/{site}/{number}/{n}", part) for n, part in shelf[number].items())
            room = MAX_BYTES
            for age, number in enumerate(sorted(shelf, reverse=True)):
                room -= sum(map(len, shelf[number].values()))
                if age >= MAX_SHIFTS or (age and room < 0):
                    yield from ((f"{kind}/{site}/{number}/{n}", None) for n in shelf[number])


def _joined(parts: dict[int, bytes]) -> bytes:
    return b"".join(parts[number] for number in sorted(parts))


def _packed(content: bytes) -> bytes:
    return zlib.compress(b'{"format":%d,"content":%b}' % (REPORT_FORMAT, content))


def _unpacked(stored: bytes) -> Any:
    found = json.loads(zlib.decompress(stored))
    if found["format"] > REPORT_FORMAT:
        raise InputError(f"a report has format {found['format']}, and this release reads {REPORT_FORMAT}: upgrade it")
    return found["content"]
