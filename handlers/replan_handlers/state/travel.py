"""A site's travel times: a large matrix that seldom changes, and the few pairs that have changed since."""

import sys
from array import array
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache

from replan_handlers.state.part import Part, adapter

Rows = tuple[tuple[int, ...], ...]


@dataclass(frozen=True)
class Matrix(Part):
    locations: tuple[str, ...] = ()
    stamps: tuple[int, ...] = ()
    """For each location, the time of the latest matrix that held it."""
    cells: bytes = field(default=b"", repr=False)
    """Minutes, row by row, in two bytes each with the low one first. Bytes cross to a solver process at no cost."""

    @classmethod
    def of(cls, locations: Iterable[str], stamps: Iterable[int], rows: Iterable[Sequence[int]]) -> "Matrix":
        cells = array("H")
        for row in rows:
            cells.fromlist(list(row))
        return cls(tuple(locations), tuple(stamps), _low_first(cells).tobytes())

    @cached_property
    def index(self) -> dict[str, int]:
        return {location: row for row, location in enumerate(self.locations)}

    @cached_property
    def rows(self) -> Rows:
        return _rows(self.cells, len(self.locations))


@dataclass(frozen=True, slots=True)
class Way:
    """A time that stands in for the matrix's."""

    source: str
    target: str
    minutes: int
    stamp: int


@dataclass(frozen=True)
class TravelTimes(Part):
    matrix: Matrix = field(default_factory=Matrix)
    ways: tuple[Way, ...] = ()

    @cached_property
    def stored(self) -> bytes:
        return adapter(TravelTimes).dump_json(self, exclude={"matrix"})

    def stamp(self, source: str, target: str) -> int:
        """When the time of this way was last given."""
        given = (way.stamp for way in self.ways if (way.source, way.target) == (source, target))
        return next(given, min(self.matrix.stamps[self.matrix.index[name]] for name in (source, target)))

    def __bool__(self) -> bool:
        return bool(self.matrix.locations)

    @cached_property
    def rows(self) -> Rows:
        index, rows = self.matrix.index, self.matrix.rows
        changed = {source: list(rows[index[source]]) for source in {way.source for way in self.ways}}
        for way in self.ways:
            changed[way.source][index[way.target]] = way.minutes
        return tuple(tuple(changed[name]) if name in changed else rows[row] for name, row in index.items())


def _low_first(cells: "array[int]") -> "array[int]":
    if sys.byteorder == "big":
        cells.byteswap()
    return cells


@lru_cache(maxsize=4)
def _rows(stored: bytes, size: int) -> Rows:
    """Cached, since a solver process gets a new copy of the same matrix with every job."""
    cells = _low_first(array("H", stored))
    return tuple(tuple(cells[row * size : (row + 1) * size]) for row in range(size))
