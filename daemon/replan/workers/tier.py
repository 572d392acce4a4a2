"""A few solver processes of one priority: keeps them warm, replaces the dead, and lends them out in turn."""

import asyncio
from collections import deque
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import asynccontextmanager

import structlog

from replan.errors import InputError
from replan.observe.metrics import Metrics
from replan.workers.process import SolverFailed, SolverProcess

log = structlog.get_logger()

_FIRST_STARTS = 3
"""A tier that has never had a warm process gives up after so many tries: the install or the settings are wrong."""


class Busy(Exception):
    """No process can be had soon."""


class CannotSolve(InputError):
    """No solver process can be started."""


class Tier:
    """Metrics and logs give its name under the label `lane`."""

    def __init__(
        self,
        name: str,
        size: int,
        start: Callable[[], Awaitable[SolverProcess]],
        metrics: Metrics,
        *,
        on_demand: bool = False,
    ) -> None:
        self.name, self.size = name, size
        self.warm = asyncio.Event()
        """Set once all processes have been warm. It stays set while one is replaced."""
        self._on_demand, self._wanted = on_demand, asyncio.Event()
        self._start, self._metrics = start, metrics
        self._processes: set[SolverProcess] = set()
        self._idle: deque[SolverProcess] = deque()
        self._urgent: deque[asyncio.Future[SolverProcess]] = deque()
        self._patient: deque[asyncio.Future[SolverProcess]] = deque()
        metrics.solver_processes.labels(name).set_function(lambda: len(self._processes))
        metrics.solver_jobs_waiting.labels(name).set_function(lambda: self.urgent + len(self._patient))

    @property
    def urgent(self) -> int:
        """How many urgent callers wait for a process."""
        return len(self._urgent)

    @property
    def pids(self) -> list[int]:
        return sorted(process.pid for process in self._processes)

    async def run(self) -> None:
        if self._on_demand:
            await self._wanted.wait()
        try:
            async with asyncio.TaskGroup() as group:
                for _ in range(self.size):
                    group.create_task(self._keep_one())
        except* CannotSolve as failures:
            raise failures.exceptions[0] from None

    @asynccontextmanager
    async def lease(self, *, urgent: bool = True) -> AsyncIterator[SolverProcess]:
        """First come, first served, and the urgent before the others."""
        line = self._urgent if urgent else self._patient
        turn: asyncio.Future[SolverProcess] = asyncio.get_running_loop().create_future()
        line.append(turn)
        self._wanted.set()
        self._hand_out()
        try:
            yield await turn
        finally:
            if turn in line:
                line.remove(turn)
            elif not turn.cancelled():
                self._idle.append(turn.result())
                self._hand_out()

    def _hand_out(self) -> None:
        while self._idle and (line := self._urgent or self._patient):
            if not self._idle[0].alive:
                self._idle.popleft()
            elif not (turn := line.popleft()).cancelled():
                turn.set_result(self._idle.popleft())

    async def _keep_one(self) -> None:
        failures = 0
        while True:
            try:
                process = await self._start()
            except (SolverFailed, OSError) as error:
                failures += 1
                if failures >= _FIRST_STARTS and not (self._on_demand or self.warm.is_set()):
                    raise CannotSolve(f"cannot start a solver process: {error}") from None
                log.error("solver process did not start", lane=self.name, error=str(error))
                await asyncio.sleep(min(30, 0.1 * 2 ** min(failures, 10)))
            else:
                failures = 0
                await self._lend_for_life(process)

    async def _lend_for_life(self, process: SolverProcess) -> None:
        try:
            log.info("solver process ready", lane=self.name, pid=process.pid)
            self._processes.add(process)
            if len(self._processes) == self.size:
                self.warm.set()
            self._idle.append(process)
            self._hand_out()
            end = await process.ended()
            log.warning("solver process lost", lane=self.name, pid=process.pid, cause=str(end))
            self._metrics.solver_restarts.labels(end.fault).inc()
        finally:
            self._processes.discard(process)
            await process.stop()
