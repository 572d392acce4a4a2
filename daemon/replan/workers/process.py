"""The daemon's end of one solver process: starts it, calls it, and kills it when it hangs or outgrows its memory."""

import asyncio
import os
import pickle
import signal
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from enum import StrEnum
from typing import Any, Self

import structlog

from replan.machine import resident_bytes, sacrifice_first
from replan.workers.wire import CANCEL, HEADER, Call, Emitted, Raised, Refused, Returned, frame

log = structlog.get_logger()

_WATCH_SECONDS = 0.1


class ProcessFault(StrEnum):
    DIED = "died"
    HUNG = "hung"
    MEMORY = "memory"
    ERROR = "error"


class SolverFailed(Exception):
    """A call gave no answer. The message is fit for a planner."""

    def __init__(self, fault: ProcessFault, message: str) -> None:
        super().__init__(message)
        self.fault = fault


def _environment() -> dict[str, str]:
    """The daemon's own, less its settings: a solver has no use for secrets."""
    inherited = {name: value for name, value in os.environ.items() if not name.upper().startswith("REPLAN_")}
    return inherited | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path)), "OPENBLAS_NUM_THREADS": "1"}


class SolverProcess:
    def __init__(self, process: asyncio.subprocess.Process, memory_mb: int, grace: float) -> None:
        assert process.stdin and process.stdout and process.stderr
        self.pid = process.pid
        self._process, self._requests, self._replies = process, process.stdin, process.stdout
        self._memory_mb, self._grace = memory_mb, grace
        self._allowance = 0.0
        self._killed_for: SolverFailed | None = None
        self._relay = asyncio.create_task(self._log_output(process.stderr))

    @classmethod
    async def start(cls, *, memory_mb: int, grace: float) -> Self:
        pipe = asyncio.subprocess.PIPE
        arguments = ("-P", "-m", "replan.workers.child", str(os.getpid()))
        # A group of its own keeps Ctrl-C from it. A session of its own would void its niceness (autogroups).
        process = await asyncio.create_subprocess_exec(
            sys.executable, *arguments, stdin=pipe, stdout=pipe, stderr=pipe, env=_environment(), process_group=0
        )
        sacrifice_first(process.pid)
        return cls(process, memory_mb, grace)

    @property
    def alive(self) -> bool:
        return self._process.returncode is None and self._killed_for is None

    async def ended(self) -> SolverFailed:
        """Waits for the process to end, and says why it did."""
        status = await self._process.wait()
        how = f"signal {-status}" if status < 0 else f"exit status {status}"
        return self._killed_for or SolverFailed(ProcessFault.DIED, f"the solver process died ({how})")

    async def call(self, call: Call, seconds: float, emit: Callable[[Any], None] | None = None) -> Any:
        """Gives what the function returns. Raises its InputError, or SolverFailed, at worst a grace after `seconds`."""
        self._allowance = seconds + self._grace
        self._requests.write(frame(call))
        watch = asyncio.create_task(self._watch())
        try:
            while True:
                match await self._reply():
                    case Emitted(value) if emit:
                        emit(value)
                    case Returned(value):
                        return value
                    case Refused() as refusal:
                        raise refusal.error()
                    case Raised(out_of_memory=True):
                        raise self._kill(ProcessFault.MEMORY, "the solver ran out of memory")
                    case Raised(summary, traceback):
                        log.error("solver raised", pid=self.pid, error=summary, exception=traceback)
                        raise SolverFailed(ProcessFault.ERROR, f"the solver failed ({summary})")
        except asyncio.CancelledError:
            # The next caller would read this call's replies.
            self._kill(ProcessFault.DIED, "its caller went away")
            raise
        finally:
            watch.cancel()

    def cancel(self) -> None:
        """Asks the running call for its best answer so far, within the grace time."""
        if self.alive:
            self._allowance = min(self._allowance, self._grace)
            self._requests.write(CANCEL)

    async def stop(self) -> None:
        self._kill(ProcessFault.DIED, "the daemon is stopping")
        self._requests.close()
        await self._process.wait()
        await self._relay

    async def _reply(self) -> object:
        try:
            (size,) = HEADER.unpack(await self._replies.readexactly(HEADER.size))
            return pickle.loads(await self._replies.readexactly(size))
        except asyncio.IncompleteReadError:
            raise await self.ended() from None

    async def _watch(self) -> None:
        while self._allowance > 0:
            before = time.monotonic()
            await asyncio.sleep(_WATCH_SECONDS)
            # While the daemon itself stood still it read no replies, so that time is not held against the solver.
            self._allowance -= min(time.monotonic() - before, 5 * _WATCH_SECONDS)
            if resident_bytes(self.pid) > self._memory_mb * 2**20:
                self._kill(ProcessFault.MEMORY, f"the solver needed more than its {self._memory_mb} MB of memory")
                return
        self._kill(ProcessFault.HUNG, "the solver did not stop at its time limit")

    def _kill(self, fault: ProcessFault, message: str) -> SolverFailed:
        failure = SolverFailed(fault, message)
        if self.alive:
            self._killed_for = failure
            with suppress(ProcessLookupError):
                os.kill(self.pid, signal.SIGKILL)
        return failure

    async def _log_output(self, output: asyncio.StreamReader) -> None:
        while text := await output.read(8192):
            log.warning("solver printed", pid=self.pid, text=text.decode(errors="replace").strip())
