"""A daemon on topics of its own, fed and watched from outside."""

import asyncio
import os
from collections.abc import AsyncIterator
from contextlib import AsyncExitStack, asynccontextmanager
from dataclasses import dataclass
from pathlib import Path
from secrets import token_hex
from time import monotonic

import httpx
from prometheus_client.parser import text_string_to_metric_families

from benchmarks.load.traffic import Event, record_of
from benchmarks.memory import megabytes
from replan.streams.kafka.stream import KafkaStream
from replan.streams.settings import KafkaSettings
from replan.streams.stream import NEWEST, Stream, Writer, reading
from replan.streams.topics import STATE
from tests.daemon.streams.opening import closing, opened
from tests.daemon_process import DaemonProcess


@asynccontextmanager
async def sender(servers: str) -> AsyncIterator[tuple[KafkaSettings, Stream, Writer]]:
    """Fresh topics, and a writer whose commit makes a whole backlog visible at one moment."""
    settings = KafkaSettings(servers=servers, prefix=f"load-{token_hex(4)}")
    # One past the last lane, so that it fences none.
    async with opened(KafkaStream(settings)) as stream, closing(await stream.claim(stream.lanes)) as writer:
        yield settings, stream, writer


@dataclass
class Instance:
    daemon: DaemonProcess
    stream: Stream
    writer: Writer
    http: httpx.AsyncClient
    urls: list[str]
    """Its own, and those of the instances that share its sites."""
    sent: int = 0

    async def total(self, name: str, **labels: str) -> float:
        pages = [(await self.http.get(f"{url}/metrics")).text for url in self.urls]
        lines = [line for page in pages for line in page.splitlines() if line.startswith(name)]
        samples = [sample for family in text_string_to_metric_families("\n".join(lines)) for sample in family.samples]
        return sum(
            sample.value for sample in samples if sample.name == name and labels.items() <= sample.labels.items()
        )

    async def work_off(self, events: list[Event]) -> float:
        """Seconds from the moment a backlog appears until the effects of its last event are committed."""
        async with reading(self.stream, dict.fromkeys(self.stream.places(STATE), NEWEST)) as reader:
            await self.writer.commit([record_of(event) for event in events], {})
            started, left = monotonic(), len(events)
            async with asyncio.timeout(900):
                # Each event leaves one record of history. Scraping metrics instead would cost the daemon time.
                while left:
                    left -= sum((record.key or b"").startswith(b"history/") for record in await reader.poll(1))
            seconds = monotonic() - started
        self.sent += len(events)
        return seconds

    async def confirm(self) -> None:
        """A refused or repeated event would be too cheap to count."""
        if (applied := await self.total("replan_events_total", outcome="applied")) != self.sent:
            raise RuntimeError(f"{self.sent} events were sent and {applied} applied")

    def processor_seconds(self) -> float:
        """Of the daemon's own process: its solvers take whatever time they are given."""
        fields = Path(f"/proc/{self.daemon.process.pid}/stat").read_text().rpartition(")")[2].split()
        return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")

    def megabytes(self, kind: str = "VmRSS", pid: int | None = None) -> float:
        return megabytes(pid or self.daemon.process.pid, kind)


@asynccontextmanager
async def instance(servers: str, folder: Path, count: int = 1, code: str | None = None) -> AsyncIterator[Instance]:
    """The first of `count` that share the sites. `code` is the PYTHONPATH of another commit."""
    async with sender(servers) as (settings, stream, writer), AsyncExitStack() as stack:
        daemons = [DaemonProcess(folder / f"{settings.prefix}-{n}", settings) for n in range(count)]
        for daemon in daemons:
            daemon.environment |= {"PYTHONPATH": code} if code else {}
            stack.enter_context(daemon)
        # Twice, since one that joins makes the others hand over.
        for daemon in daemons * 2:
            await daemon.until_ready()
        http = await stack.enter_async_context(httpx.AsyncClient(timeout=120, trust_env=False))
        yield Instance(daemons[0], stream, writer, http, [daemon.url for daemon in daemons])
        for daemon in daemons:
            await daemon.terminate()
