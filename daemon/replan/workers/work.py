"""What the pool needs to know of jobs, and of the functions that run them."""

from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from typing import Any, Protocol

Emit = Callable[[Any], Awaitable[object]]


class Job(Protocol):
    @property
    def id(self) -> object: ...
    @property
    def time_box(self) -> float | None: ...
    @property
    def background(self) -> bool: ...


@dataclass(frozen=True, slots=True)
class Work:
    """What solver processes do. `warm` and `run` cross into them, so they must pickle."""

    warm: tuple[Callable[[], object], Callable[[], object]]
    """Imports, which all processes do at once; then compiling, which the first does alone."""
    run: Callable[[Any, Any, Callable[[Any], None]], object]
    """(job, deadline, emit). Its best answer is its last, also when it is cancelled."""
    no_answer: Callable[[Any, str], Any]
    """(job, reason) -> the result that ends a job which could not be run."""
