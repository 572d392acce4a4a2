"""Runs a site's simulated clock faster than the wall clock."""

import asyncio
import math
import secrets

from replan.simulation.senders import Send
from replan_schemas.settings import Tick
from replan_solver.model.timeline import Timeline

_MOST_TICKS_A_SECOND = 10


def new_site(stem: str) -> str:
    """A simulation never shares a site: it would put a real one on its clock, and an earlier run's is far ahead."""
    return f"{stem}-{secrets.token_hex(3)}"


async def run_clock(send: Send, site: str, timeline: Timeline, start: int, end: int, speed: float) -> None:
    """Ticks from minute `start` to `end`, `speed` times as fast as real time."""
    step = math.ceil(speed / 60 / _MOST_TICKS_A_SECOND)
    loop = asyncio.get_running_loop()
    began = loop.time()
    for before in range(start, end, step):
        minute = min(before + step, end)
        await asyncio.sleep(began + (minute - start) * 60 / speed - loop.time())
        await send([Tick(site=site, time=timeline.at(minute))])
