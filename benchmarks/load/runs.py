"""The measurements, each on a daemon of its own."""

import asyncio
import json
import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from statistics import mean
from time import monotonic

from benchmarks.load import bare
from benchmarks.load.instance import Instance, instance, sender
from benchmarks.load.traffic import Event, interleaved, record_of, shift_of
from replan.streams.stream import NEWEST, Reader, reading
from replan_schemas.topics import Topic

LEAST_CHECKS = 1000
"""With fewer samples, a p99 rests on fewer than ten of them."""


def traffic(sites: int, shift: int) -> tuple[list[Event], list[Event]]:
    shifts = [shift_of(site, shift) for site in range(sites)]
    return [plan for plan, _ in shifts], interleaved([events for _, events in shifts])


async def bare_rate(servers: str, sites: int, repeats: int) -> float:
    """Records a second, on the same records as the daemon gets."""
    records = [record_of(event) for event in traffic(sites, 0)[1]]
    async with sender(servers) as (_, stream, writer):
        for _ in range(repeats):
            await writer.commit(records, {})
        count = repeats * len(records)
        seconds = await bare.copy(servers, stream.name(Topic.TASKS), stream.name(Topic.PROPOSALS), count)
    return count / seconds


@dataclass
class Backlog:
    sites: int
    idle_megabytes: float
    events: int = 0
    seconds: float = 0
    """Wall time for the events, without the plans."""
    processor_seconds: float = 0
    peak_megabytes: float = 0
    solver_megabytes: float = 0
    megabytes: list[float] = field(default_factory=list)
    """After each shift."""


async def backlog(
    servers: str, folder: Path, sites: int, shifts: int, instances: int = 1, code: str | None = None
) -> Backlog:
    """Works off each shift's events as fast as the daemon can."""
    async with instance(servers, folder, instances, code) as daemon:
        run, idle = Backlog(sites, daemon.megabytes()), daemon.processor_seconds()
        for shift in range(shifts):
            plans, events = traffic(sites, shift)
            await daemon.work_off(plans)
            run.seconds += await daemon.work_off(events)
            run.events += len(events)
            run.megabytes.append(daemon.megabytes())
        run.processor_seconds = daemon.processor_seconds() - idle
        await daemon.confirm()
        run.peak_megabytes = daemon.megabytes("VmHWM")
        run.solver_megabytes = sum(daemon.megabytes("VmHWM", child) for child in daemon.daemon.children())
    return run


@dataclass
class Steady:
    rate: float
    milliseconds: list[float]
    """From each disruption's sending until a committed reader has its check, in ascending order."""
    repairs: int
    solver_share: float
    """Of the time, how much a repair was running."""
    processor_share: float

    def percentile(self, share: float) -> float:
        return self.milliseconds[math.ceil(share * len(self.milliseconds)) - 1]


def pooled(runs: Sequence[Steady]) -> Steady:
    """Of runs that are equally long."""
    return Steady(
        runs[0].rate,
        sorted(delay for run in runs for delay in run.milliseconds),
        sum(run.repairs for run in runs),
        mean(run.solver_share for run in runs),
        mean(run.processor_share for run in runs),
    )


def up_to_check(events: list[Event], checks: int) -> list[Event]:
    """The first events, among which `checks` report or lift a disruption."""
    timed = [number for number, event in enumerate(events) if "disruption" in event]
    return events[: timed[checks - 1] + 1]


async def steady(servers: str, folder: Path, sites: int, rate: float, checks: int, code: str | None = None) -> Steady:
    plans, events = traffic(sites, 0)
    events = up_to_check(events, checks)
    async with instance(servers, folder, code=code) as daemon:
        await daemon.work_off(plans)
        async with reading(daemon.stream, dict.fromkeys(daemon.stream.places(Topic.PROPOSALS), NEWEST)) as reader:
            started, idle = monotonic(), daemon.processor_seconds()
            due = {event["id"]: started + n / rate for n, event in enumerate(events) if "disruption" in event}
            async with asyncio.timeout(10 * len(events) / rate + 60):
                _, delays = await asyncio.gather(_send(daemon, events, started, rate), _checks(reader, due))
        took = monotonic() - started
        return Steady(
            rate,
            sorted(delays),
            int(await daemon.total("replan_solver_job_duration_seconds_count", lane="live")),
            await daemon.total("replan_solver_job_duration_seconds_sum", lane="live") / took,
            (daemon.processor_seconds() - idle) / took,
        )


async def _send(daemon: Instance, events: list[Event], started: float, rate: float) -> None:
    """On a fixed timetable, from which delays are counted: a slow daemon cannot slow the sender down."""
    async with asyncio.TaskGroup() as sending:
        for number, event in enumerate(events):
            await asyncio.sleep(started + number / rate - monotonic())
            sending.create_task(daemon.stream.append([record_of(event)]))


async def _checks(reader: Reader, due: dict[str, float]) -> list[float]:
    delays = []
    while due:
        for record in await reader.poll(1):
            if record.header("ce_type") == b"check":
                causes = json.loads(record.value or b"")["causes"]
                delays += [1000 * (monotonic() - due.pop(cause)) for cause in causes if cause in due]
    return delays
