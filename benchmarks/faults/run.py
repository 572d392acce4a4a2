"""One fault run. The seed fixes the faults, their order and the events; where each strikes is up to the machine."""

import asyncio
import os
import random
import signal
from collections import Counter
from collections.abc import Awaitable, Callable
from contextlib import AsyncExitStack, suppress
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path

from benchmarks.faults.audit import Audit, Evidence
from benchmarks.faults.plant import Plant
from replan.streams.choose import stream_for
from replan.streams.settings import KafkaSettings
from replan.streams.stream import StreamError
from replan.streams.topics import DEAD_LETTER
from tests.daemon.streams.opening import opened
from tests.daemon_process import DaemonProcess
from tests.kafka.broker import Broker

_SESSION_TIMEOUT = 4
_PATIENCE = 300


class Fault(StrEnum):
    KILL = "kill -9"
    PAUSE = "pause past the session time-out"
    BROKER = "broker killed and restarted"
    SOLVER = "solver processes killed"


@dataclass(frozen=True)
class Report:
    faults: Counter[Fault]
    acknowledged: int
    entries: int
    outputs: int
    dead_letters: int
    revisions: int
    fenced: int
    findings: list[str]


async def _until(condition: Callable[[], Awaitable[object]], pause: float = 0.1) -> None:
    async with asyncio.timeout(_PATIENCE):
        while not await condition():  # noqa: ASYNC110
            await asyncio.sleep(pause)


class _Run:
    def __init__(self, seed: int, daemons: list[DaemonProcess], broker: Broker | None, plant: Plant) -> None:
        self._rng = random.Random(seed)
        self._daemons, self._broker, self._plant = daemons, broker, plant

    async def strike(self, fault: Fault) -> None:
        victim, warm, delay = self._rng.choice(self._daemons), self._rng.random() < 0.25, self._rng.uniform(0, 1.5)
        # Some faults find the solvers at work, and others find an instance that is still starting.
        path = "/readyz" if warm or fault is Fault.SOLVER else "/sites"
        await _until(lambda: victim.answers(path))
        await self.flowing()
        await asyncio.sleep(delay)
        match fault:
            case Fault.KILL:
                victim.kill()
                victim.start()
            case Fault.PAUSE:
                victim.process.send_signal(signal.SIGSTOP)
                await asyncio.sleep(2 * _SESSION_TIMEOUT)
                victim.process.send_signal(signal.SIGCONT)
            case Fault.BROKER:
                assert self._broker is not None
                self._broker.kill()
                await asyncio.to_thread(self._broker.start)
            case Fault.SOLVER:
                for child in victim.children():
                    with suppress(ProcessLookupError):
                        os.kill(child, signal.SIGKILL)

    async def flowing(self) -> None:
        wanted = len(self._plant.acknowledged) + 10

        async def reached() -> bool:
            return len(self._plant.acknowledged) >= wanted

        await _until(reached)


def _dealt(count: int, seed: int) -> list[Fault]:
    """Every kind among the first four. A broker restart is slow, so later ones are rarer."""
    rng = random.Random(seed)
    return [*rng.sample(list(Fault), 4), *rng.choices(list(Fault), (4, 3, 1, 2), k=max(0, count - 4))][:count]


async def fault_run(
    folder: Path, broker: Broker | None, count: int, seed: int, progress: Callable[[str], object] = lambda _: None
) -> Report:
    """Two instances on `broker`, or with None, one on the embedded stream."""
    kafka = KafkaSettings()
    if broker is not None:
        kafka = KafkaSettings(servers=broker.servers, prefix=f"faults-{seed}", session_timeout=_SESSION_TIMEOUT)
    faults = _dealt(count, seed) if broker else [Fault.KILL] * count
    async with AsyncExitStack() as stack:
        names = "ab" if broker else "a"
        daemons = [stack.enter_context(DaemonProcess(folder / name, kafka, solver__cores=1)) for name in names]
        topics = await stack.enter_async_context(opened(stream_for(kafka, folder))) if broker else None
        plant = Plant(seed, [daemon.url for daemon in daemons], topics)
        async with asyncio.TaskGroup() as group:
            group.create_task(plant.run())
            run = _Run(seed, daemons, broker, plant)
            for number, fault in enumerate(faults, start=1):
                await run.strike(fault)
                progress(f"fault {number} of {count}: {fault}; {len(plant.acknowledged)} events acknowledged")
            await run.flowing()
            plant.stopping = True

        async def evidence() -> Evidence:
            async with opened(stream_for(kafka, daemons[0].data_dir), read_only=True) as stream:
                return await Evidence.of(stream)

        async def settled() -> bool:
            with suppress(StreamError):
                return (await evidence()).settled()
            return False

        await _until(settled, pause=1)
        statuses = [await daemon.terminate() for daemon in daemons]
        audit = Audit(found := await evidence(), plant.acknowledged)
    logged = [line for daemon in daemons for line in daemon.logged()]
    crashes = [f"logged: {line['event']}" for line in logged if "crashed" in line["event"]]
    return Report(
        Counter(faults),
        len(plant.acknowledged),
        len(audit.entries),
        len(audit.outputs),
        len(found.topics[DEAD_LETTER]),
        sum(state.revision for state in found.states().values()),
        sum("taken over" in str(line.get("cause")) for line in logged),
        [*audit.findings(), *crashes, *(f"SIGTERM ended an instance with {status}" for status in statuses if status)],
    )
