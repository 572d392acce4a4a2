"""One site, in a module of its own so that a worker process can import it."""

from collections import Counter

from tests.handlers.shifts.live import LiveSite


def play(seed: int, seconds: float) -> tuple[int, list[str], Counter[str]]:
    audit = LiveSite(seed, seconds).play()  # type: ignore[no-untyped-call]
    return seed, audit.findings, audit.counts
