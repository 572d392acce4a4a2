"""All solver processes, in three tiers: live repairs, what-ifs and explanations below them, and file conversion."""

import asyncio
import time
from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

import structlog

from replan.machine import lower_priority
from replan.observe.metrics import Metrics
from replan.settings import SolverSettings
from replan.workers.process import SolverFailed, SolverProcess
from replan.workers.site_queue import SiteQueue
from replan.workers.tier import Busy, CannotSolve, Tier
from replan.workers.wire import Call
from replan.workers.work import Emit, Job, Work

log = structlog.get_logger()

T = TypeVar("T")

_NICENESS = 5
"""Below intake, so that a check follows its event at once while repairs run."""
_BACKGROUND_NICENESS = 19
_BACKGROUND_PATIENCE = 4
"""The background tier gets little of a busy machine, so its grace time is this much longer."""
_WARM_SECONDS = 900.0
_CONVERT_SECONDS = 60.0
_MAX_IN_LINE = 8
_MAX_WAIT_SECONDS = 120.0


class SolverPool:
    def __init__(self, settings: SolverSettings, metrics: Metrics, work: Work) -> None:
        self._settings, self._metrics, self._work = settings, metrics, work
        self._first_compile = asyncio.Lock()
        self._compiled = self._dismissed = False
        self.live = Tier(
            "live", settings.live_processes, partial(self._start_solver, _NICENESS, settings.grace), metrics
        )
        patient = partial(self._start_solver, _BACKGROUND_NICENESS, settings.grace * _BACKGROUND_PATIENCE)
        self.background = Tier("background", 1, patient, metrics)
        self.files = Tier("files", 1, self._start_converter, metrics, on_demand=True)
        self._queues: dict[tuple[str, bool], SiteQueue] = {}
        self._serving: dict[SiteQueue, asyncio.Task[None]] = {}

    @property
    def ready(self) -> bool:
        return self.live.warm.is_set() and self.background.warm.is_set()

    async def until_ready(self) -> None:
        await self.live.warm.wait()
        await self.background.warm.wait()

    async def run(self) -> None:
        """Until cancelled; then no child is left. A job that this cuts short is still due after a restart."""
        try:
            async with asyncio.TaskGroup() as group:
                for tier in (self.live, self.background, self.files):
                    group.create_task(tier.run())
        except* CannotSolve as failures:
            raise failures.exceptions[0] from None
        finally:
            for task in self._serving.values():
                task.cancel()
            await asyncio.gather(*self._serving.values(), return_exceptions=True)

    def request(self, site: str, job: Job, emit: Emit) -> None:
        """Makes `job` the site's only one. `emit` gets its results in order, and the job after it waits for that."""
        if self._dismissed:
            return
        if other := self._queues.get((site, not job.background)):
            other.clear()
        queue = self._queues.get((site, job.background))
        if queue is None:
            tier = self.background if job.background else self.live
            queue = self._queues[site, job.background] = SiteQueue(
                site, tier, self._work, self._settings, self._metrics
            )
        queue.offer(job, emit)
        if queue.waiting and queue not in self._serving:
            self._serving[queue] = asyncio.create_task(self._serve((site, job.background), queue))

    async def _serve(self, key: tuple[str, bool], queue: SiteQueue) -> None:
        try:
            await queue.serve()
        finally:
            del self._serving[queue]
            self._release(key)

    def _release(self, key: tuple[str, bool]) -> None:
        """Sites come and go, so a queue is kept only while it has something to remember."""
        if (queue := self._queues[key]).vacant and queue not in self._serving:
            del self._queues[key]

    def forget(self, site: str) -> None:
        """Cancels the site's jobs. Nothing more is emitted for them."""
        for background in (False, True):
            if queue := self._queues.get((site, background)):
                queue.clear()
                self._release((site, background))

    def dismiss(self) -> None:
        """Cancels every site's jobs and takes no more. Questions are still answered."""
        self._dismissed = True
        for queue in self._queues.values():
            queue.clear()

    async def ask(self, function: Callable[..., T], *arguments: Any, seconds: float) -> T:
        """`function(*arguments, deadline)` in the background tier, ahead of explanations."""
        return await self._call(self.background, Call(function, arguments, seconds), seconds)  # type: ignore[no-any-return]

    async def convert(self, function: Callable[..., T], *arguments: Any) -> T:
        """`function(*arguments)` in a process, since a thread would share the GIL with intake."""
        return await self._call(self.files, Call(function, arguments), _CONVERT_SECONDS)  # type: ignore[no-any-return]

    async def _call(self, tier: Tier, call: Call, seconds: float) -> Any:
        if tier.urgent >= _MAX_IN_LINE:
            raise Busy(f"{_MAX_IN_LINE} such requests are waiting already")
        try:
            async with asyncio.timeout(_MAX_WAIT_SECONDS) as limit, tier.lease() as process:
                limit.reschedule(None)
                started, outcome = time.monotonic(), "finished"
                try:
                    return await process.call(call, seconds)
                except SolverFailed:
                    outcome = "no_answer"
                    raise
                finally:
                    self._metrics.job_ended(tier.name, outcome, time.monotonic() - started)
        except TimeoutError:
            raise Busy("no solver process became free") from None

    async def _start_converter(self) -> SolverProcess:
        process = await SolverProcess.start(memory_mb=self._settings.memory_mb, grace=self._settings.grace)
        lower_priority(process.pid, _NICENESS)
        return process

    async def _start_solver(self, niceness: int, grace: float) -> SolverProcess:
        process = await SolverProcess.start(memory_mb=self._settings.memory_mb, grace=grace)
        load, compile_ = self._work.warm
        try:
            # A replacement warms up beside intake. The first processes keep their priority until then, to start sooner.
            if self.ready:
                lower_priority(process.pid, _NICENESS)
            await process.call(Call(load), _WARM_SECONDS)
            if not await self._compile_first(process):
                await process.call(Call(compile_), _WARM_SECONDS)
            lower_priority(process.pid, niceness)
        except BaseException:
            await process.stop()
            raise
        return process

    async def _compile_first(self, process: SolverProcess) -> bool:
        """One process compiles while the others wait, and they then load what it cached."""
        async with self._first_compile:
            if self._compiled:
                return False
            notice = asyncio.get_running_loop().call_later(5, log.info, "warming up; a first start compiles the search")
            try:
                await process.call(Call(self._work.warm[1]), _WARM_SECONDS)
            finally:
                notice.cancel()
            self._compiled = True
            return True
