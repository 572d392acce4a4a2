"""One daemon process on topics of its own, fed and watched from outside."""

import asyncio
import os
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from dataclasses import dataclass
from pathlib import Path
from secrets import token_hex
from time import monotonic

import httpx
from prometheus_client.parser import text_string_to_metric_families

from benchmarks.load.traffic import Event, record_of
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
    sent: int = 0

    async def total(self, name: str, **labels: str) -> float:
        lines = [line for line in (await self.http.get("/metrics")).text.splitlines() if line.startswith(name)]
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
        status = Path(f"/proc/{pid or self.daemon.process.pid}/status").read_text()
        return int(status.partition(f"{kind}:")[2].split()[0]) / 1024


@asynccontextmanager
async def instance(servers: str, folder: Path) -> AsyncIterator[Instance]:
    async with sender(servers) as (settings, stream, writer):
        with DaemonProcess(folder / settings.prefix, settings) as daemon:
            await daemon.until_ready()
            async with httpx.AsyncClient(base_url=daemon.url, timeout=120, trust_env=False) as http:
                yield Instance(daemon, stream, writer, http)
            await daemon.terminate()
