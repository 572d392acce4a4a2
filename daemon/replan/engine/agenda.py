"""What a lane's sites wait for: a look at the clock, and a solver."""

from collections.abc import Awaitable, Callable
from datetime import datetime, timedelta

import structlog

from replan.engine.parts import Parts
from replan.intake.journalling import entry_record
from replan.streams.stream import Record
from replan_handlers.handle import next_tick
from replan_handlers.jobs.job import due_job
from replan_handlers.state.site import SiteState
from replan_schemas.results import SolverResult
from replan_schemas.settings import Tick

log = structlog.get_logger()
Report = Callable[[SolverResult], Awaitable[None]]

_TICKS_APART = timedelta(seconds=1)
_TICK_AGAIN = timedelta(seconds=60)
"""After a tick that changed nothing. Without these two, a defect in a handler would flood the journal."""


class Agenda:
    """Follows from the committed states alone, so whatever a crash cut short is taken up again."""

    def __init__(self, parts: Parts, report: Report) -> None:
        self._parts = parts
        self._report = report
        self._ticks: dict[str, datetime] = {}
        self._ticked: dict[str, datetime] = {}
        self._solving: set[str] = set()

    def follow(self, site: str, state: SiteState | None) -> None:
        tick = job = None
        try:
            if state is not None:
                tick, job = next_tick(state), due_job(state)
        except Exception as error:
            log.error("a handler crashed", site=site, exc_info=error)
            self._parts.metrics.stream_failed("handler")
        ticked = self._ticked.pop(site, None)
        if tick is None:
            self._ticks.pop(site, None)
        else:
            self._ticks[site] = max(tick, ticked + _TICKS_APART) if ticked else tick
        if job is not None:
            self._solving.add(site)
            self._parts.solvers.request(site, job, self._report)
        elif site in self._solving:
            self._solving.remove(site)
            self._parts.solvers.forget(site)

    def ticks(self) -> list[Record]:
        """The journal's records for the ticks that are due."""
        now = self._parts.clock.now()
        records = []
        for site in [site for site, time in self._ticks.items() if time <= now]:
            self._ticked[site], self._ticks[site] = now, now + _TICK_AGAIN
            records.append(entry_record(Tick(site=site), now, self._parts.stream))
        return records

    def drop(self) -> None:
        for site in self._solving:
            self._parts.solvers.forget(site)
