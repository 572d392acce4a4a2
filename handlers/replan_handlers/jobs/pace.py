"""Passes on a solver's improvements at a pace that a planner and a journal can follow."""

from collections.abc import Callable
from threading import Event
from typing import Generic, TypeVar

T = TypeVar("T")

_FIRST_PAUSE = 0.2
_LONGEST_PAUSE = 2.0
_PAUSE_FOR_EACH_TASK = 0.0003
"""Seconds. The daemon checks every proposal, which takes longer at a larger site."""


class Pace(Generic[T]):
    """The first goes out at once. Later ones go after pauses that double, and only the latest of each pause."""

    def __init__(self, send: Callable[[T], None], tasks: int) -> None:
        self.begun = Event()
        self._send = send
        self._pause = max(_FIRST_PAUSE, tasks * _PAUSE_FOR_EACH_TASK)
        self._latest: T | None = None
        self._news = Event()
        self._over = Event()

    def offer(self, result: T) -> None:
        if self.begun.is_set():
            self._latest = result
            self._news.set()
        else:
            self._send(result)
            self.begun.set()

    def run(self) -> None:
        """Runs in a thread of its own until `stop`."""
        self.begun.wait()
        while not self._over.wait(self._pause) and self._news.wait() and not self._over.is_set():
            self._news.clear()
            if self._latest is not None:
                self._send(self._latest)
            self._pause = max(self._pause, min(2 * self._pause, _LONGEST_PAUSE))

    def stop(self) -> None:
        for event in (self._over, self._news, self.begun):
            event.set()
