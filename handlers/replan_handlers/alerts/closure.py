"""A closure that the weather rules make."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import datetime
from hashlib import sha256

from replan_schemas.base import ALL


@dataclass(frozen=True, slots=True)
class WeatherClosure:
    id: str
    """Stays the same while updates and readings prolong the closure."""
    locations: tuple[str, ...]
    """Empty for the whole site."""
    start: datetime
    end: datetime | None
    """None until further notice."""
    reason: str


def joined(closures: Iterable[WeatherClosure]) -> list[WeatherClosure]:
    """One rule's closures, where those of one reason that overlap or touch have become the earliest of them."""
    kept: list[WeatherClosure] = []
    for closure in sorted(closures, key=lambda closure: (closure.reason, closure.start, closure.id)):
        last = kept[-1] if kept else None
        if last and last.reason == closure.reason and (last.end is None or closure.start <= last.end):
            kept[-1] = replace(last, end=last.end and closure.end and max(last.end, closure.end))
        else:
            kept.append(closure)
    return kept


def closed_by(locations: tuple[str, ...]) -> tuple[str, ...]:
    """A rule's locations, as a closure holds them."""
    return () if ALL in locations else tuple(dict.fromkeys(locations))


def closure_id(kind: str, *parts: object) -> str:
    """Short, since an alert's identifier may be longer than an id can be."""
    return f"{kind}-{sha256(repr(parts).encode()).hexdigest()[:10]}"
