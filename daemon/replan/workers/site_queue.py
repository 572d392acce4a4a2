"""One site's queue in a tier: the job that waits, the job that runs, and when that one must make way."""

import asyncio
import time
from typing import Any

import structlog

from replan.observe.metrics import Metrics
from replan.settings import SolverSettings
from replan.workers.process import SolverFailed, SolverProcess
from replan.workers.tier import Tier
from replan.workers.wire import Call
from replan.workers.work import Emit, Job, Work

log = structlog.get_logger()


SHORTEST_RUN = 0.125
"""Seconds that a job runs whatever comes after it. Doubles with each job superseded in a row, up to a turn."""
_MAX_INTERRUPTIONS = 2
_POLL_SECONDS = 0.01
_RETRY_SECONDS = 1.0


class SiteQueue:
    def __init__(self, site: str, tier: Tier, work: Work, settings: SolverSettings, metrics: Metrics) -> None:
        self._tier, self._work, self._settings, self._metrics = tier, work, settings, metrics
        self._log = log.bind(site=site, lane=tier.name)
        self.waiting: tuple[Job, Emit] | None = None
        self._taken: object = None
        """The id of the job that runs or ran last. The engine asks for it until its last result is handled."""
        self._muted = False
        self._superseded = self._failures = self._interruptions = 0

    @property
    def vacant(self) -> bool:
        return self.waiting is None and self._taken is None

    def offer(self, job: Job, emit: Emit) -> None:
        if job.id != self._taken:
            self.waiting = (job, emit)

    def clear(self) -> None:
        """Nothing more is emitted for what was offered so far."""
        self.waiting, self._taken, self._muted = None, None, True
        self._failures = self._interruptions = 0

    async def serve(self) -> None:
        """Runs jobs until none waits. After each the site goes to the end of the line."""
        while self.waiting:
            results: asyncio.Queue[Any] = asyncio.Queue()
            async with asyncio.TaskGroup() as group, self._tier.lease(urgent=not self.waiting[0].background) as process:
                if not self.waiting:
                    return
                (job, emit), self.waiting = self.waiting, None
                self._taken, self._muted = job.id, False
                delivery = group.create_task(self._deliver(results, emit))
                ended = await self._run(job, process, results)
                results.put_nowait(None)
            if not delivery.result():
                await asyncio.sleep(_RETRY_SECONDS)
            if not (ended and delivery.result()) and self._taken is not None:
                self.waiting, self._taken = self.waiting or (job, emit), None

    async def _run(self, job: Job, process: SolverProcess, results: "asyncio.Queue[Any]") -> bool:
        """False if the job has to run again."""
        seconds, started, outcome = job.time_box or self._settings.time_box, time.monotonic(), "finished"

        def keep(result: Any) -> None:
            if outcome != "retried":
                results.put_nowait(result)

        call = asyncio.create_task(process.call(Call(self._work.run, (job,), seconds, emits=True), seconds, keep))
        try:
            while not (await asyncio.wait([call], timeout=_POLL_SECONDS))[0]:
                if outcome == "finished" and (reason := self._reason_to_stop(job, time.monotonic() - started)):
                    outcome = reason
                    process.cancel()
            call.result()
            self._failures = 0
        except Exception as error:
            # Nobody waits for a job that was cleared, as all are when the daemon stops.
            outcome = "superseded" if self._taken is None else self._failed(job, error, results)
        finally:
            call.cancel()
        self._superseded = min(self._superseded + 1, 16) if outcome == "superseded" else 0
        self._interruptions = self._interruptions + 1 if outcome == "retried" else 0
        self._metrics.job_ended(self._tier.name, outcome, time.monotonic() - started)
        return outcome != "retried"

    def _reason_to_stop(self, job: Job, elapsed: float) -> str | None:
        turn = self._settings.turn
        if self._muted or (self.waiting and elapsed >= min(turn, SHORTEST_RUN * 2**self._superseded)):
            return "superseded"
        if not self._tier.urgent:
            return None
        if job.background:
            return "retried" if self._interruptions < _MAX_INTERRUPTIONS else "shortened"
        # All sites in line share one turn, so the wait for a first proposal grows slowly with their number.
        return (
            "shortened" if elapsed >= max(min(turn, SHORTEST_RUN), turn * self._tier.size / self._tier.urgent) else None
        )

    def _failed(self, job: Job, error: Exception, results: "asyncio.Queue[Any]") -> str:
        # Counted for the site, not the job: under a steady stream no job would be tried twice.
        self._failures += 1
        self._log.error("job failed", job=job.id, attempt=self._failures, error=str(error))
        if isinstance(error, SolverFailed) and self._failures < self._settings.attempts:
            return "retried"
        self._failures = 0
        results.put_nowait(self._work.no_answer(job, str(error)))
        return "no_answer"

    async def _deliver(self, results: "asyncio.Queue[Any]", emit: Emit) -> bool:
        """Hands results on in order, and says whether all arrived."""
        while (result := await results.get()) is not None:
            if self._muted:
                continue
            try:
                await emit(result)
            except Exception as error:
                self._log.warning("result not journalled; the job will run again", error=str(error))
                self._muted = True
                return False
        return True
