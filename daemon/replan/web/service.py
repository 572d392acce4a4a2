"""What the routes work with."""

import asyncio
from collections.abc import AsyncIterator, Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import asynccontextmanager
from typing import Annotated, Any, TypeVar

from fastapi import Depends, Request

from replan.engine.engine import Engine
from replan.observe.metrics import Metrics
from replan.settings import Settings
from replan.web.failures import Refused
from replan.workers.pool import SolverPool
from replan_handlers.state.site import SiteState
from replan_handlers.views.site import site_view
from replan_schemas.events import suggestion

T = TypeVar("T")

_VIEW_SECONDS = 1.0
"""How long a view of an unchanged state is shared. Only its `now` ages."""


class Service:
    def __init__(self, settings: Settings, engine: Engine, pool: SolverPool, metrics: Metrics) -> None:
        self.settings, self.engine, self.pool, self.metrics = settings, engine, pool, metrics
        self.bytes_arriving = 0
        # One thread: each further one would compete with the event loop for the GIL.
        self._thread = ThreadPoolExecutor(1, "replan-views")
        self._views: dict[tuple[str, int], asyncio.Future[bytes]] = {}
        self._feeds = 0

    @property
    def ready(self) -> bool:
        return self.engine.ready and self.pool.ready

    def close(self) -> None:
        self._thread.shutdown(wait=False, cancel_futures=True)

    def compute(self, function: Callable[..., T], *arguments: Any) -> "asyncio.Future[T]":
        """For pure work of some milliseconds, which would hold up intake on the event loop."""
        return asyncio.get_running_loop().run_in_executor(self._thread, function, *arguments)

    async def state(self, site: str) -> SiteState:
        if (state := await self.engine.state(site)) is None:
            hint = suggestion(site[:64], await self.engine.sites()) or "; send its plan first"
            raise Refused(404, f"there is no site {site[:64]!r}{hint}")
        return state

    async def view(self, state: SiteState) -> bytes:
        """The site's view as JSON, made once for all the boards that show it."""
        key, now = (state.site, state.version), self.engine.clock.now()
        if key not in self._views:
            self._views[key] = self.compute(lambda: site_view(state, now).model_dump_json().encode())
            asyncio.get_running_loop().call_later(_VIEW_SECONDS, self._views.pop, key)
        return await asyncio.shield(self._views[key])

    @asynccontextmanager
    async def watch(self, site: str) -> AsyncIterator[AsyncIterator[Any]]:
        if self._feeds >= self.settings.limits.feeds:
            raise Refused(429, f"{self._feeds} live feeds are open already")
        self._feeds += 1
        try:
            async with self.engine.watch(site) as updates:
                yield updates
        finally:
            self._feeds -= 1


async def _service(request: Request) -> Service:
    service: Service = request.app.state.service
    return service


Served = Annotated[Service, Depends(_service)]
