"""Half-open spans of whole minutes, and sorted lists of them used as sets."""

from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

FOREVER = 10**8
"""The end of an outage with no known end. Every other minute lies strictly between -FOREVER and FOREVER."""


class Span(NamedTuple):
    start: int
    end: int

    def overlaps(self, other: "Span") -> bool:
        return other.start < self.end > self.start and self.start < other.end > other.start

    def covers(self, other: "Span") -> bool:
        return self.start <= other.start and other.end <= self.end


def merge(spans: Iterable[Span]) -> list[Span]:
    """The same minutes as sorted spans that neither overlap nor touch."""
    merged: list[Span] = []
    for span in sorted(spans):
        if span.start >= span.end:
            continue
        if merged and span.start <= merged[-1].end:
            merged[-1] = Span(merged[-1].start, max(merged[-1].end, span.end))
        else:
            merged.append(span)
    return merged


def subtract(spans: Iterable[Span], holes: Iterable[Span]) -> list[Span]:
    """The minutes of `spans` that lie in no hole, merged."""
    gaps = merge(holes)
    left = []
    for start, end in merge(spans):
        for gap in gaps:
            if gap.start >= end:
                break
            if gap.end > start:
                if gap.start > start:
                    left.append(Span(start, gap.start))
                start = gap.end
        if start < end:
            left.append(Span(start, end))
    return left


def intersect(spans: Iterable[Span], others: Iterable[Span]) -> list[Span]:
    """The minutes that lie in both, merged."""
    limits = merge(others)
    return [Span(max(a.start, b.start), min(a.end, b.end)) for a in merge(spans) for b in limits if a.overlaps(b)]


def profile(uses: list[tuple[Span, int]]) -> list[tuple[Span, int]]:
    """The sum of the uses over time, as disjoint sorted spans where it is above zero."""
    steps: dict[int, int] = {}
    for (start, end), count in uses:
        steps[start] = steps.get(start, 0) + count
        steps[end] = steps.get(end, 0) - count
    level, levels = 0, []
    for start, end in pairwise(sorted(steps)):
        level += steps[start]
        if level > 0:
            levels.append((Span(start, end), level))
    return levels
