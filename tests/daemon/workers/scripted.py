"""Jobs that run in real solver processes and misbehave on demand."""

import ctypes
import os
import signal
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from replan.errors import InputError
from replan.workers.work import Work
from replan_solver.deadline import Deadline


@dataclass(frozen=True)
class Job:
    id: str
    script: str = "quick"
    time_box: float | None = None
    background: bool = False
    seed: str = ""
    marker: Path | None = None


class Result(NamedTuple):
    job: str
    stage: str
    detail: object = None


def run(job: Job, deadline: Deadline, emit: Callable[[Result], None]) -> None:
    emit(Result(job.id, "first", os.getpid()))
    match job.script:
        case "long":
            wait_for(deadline)
        case "die":
            os.kill(os.getpid(), signal.SIGKILL)
        case "die once" if job.marker and not job.marker.exists():
            job.marker.touch()
            os._exit(3)
        case "hang":
            ctypes.PyDLL(None).sleep(3600)  # Holds the GIL, as a native solver may.
        case "grow":
            hoard = b"x" * 300 * 2**20
            wait_for(deadline)
            del hoard
        case "raise":
            raise ZeroDivisionError("no teams")
        case "print":
            os.write(1, b"solver chatter\n")
    emit(Result(job.id, "final", {"cancelled": deadline.cancelled(), "seed": job.seed}))


def wait_for(deadline: Deadline) -> None:
    while not deadline.passed():
        time.sleep(0.005)


def niceness(deadline: Deadline) -> int:
    return os.nice(0)


def environment(deadline: Deadline) -> dict[str, str]:
    return dict(os.environ)


def refuse(deadline: Deadline) -> None:
    raise InputError("no such team")


def compile_into(record: Path) -> None:
    """Notes whether another process had finished before this one began."""
    done = record.with_suffix(".done")
    cached = done.exists()
    time.sleep(0 if cached else 0.3)
    done.touch()
    with record.open("a") as file:
        print("loaded" if cached else "compiled", file=file)


WORK = Work((os.getpid, os.getpid), run, lambda job, reason: Result(job.id, "no answer", reason))
