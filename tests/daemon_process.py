"""`replan serve` as a process of its own, for tests and benchmarks."""

import asyncio
import json
import os
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

import httpx

from replan.streams.settings import KafkaSettings
from tests.kafka.broker import free_ports


class DaemonProcess:
    """Keeps its port and folder over restarts. `settings` are environment variables without REPLAN_."""

    def __init__(self, folder: Path, kafka: KafkaSettings | None = None, **settings: object) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        self.data_dir, self.log = folder / "data", folder / "daemon.log"
        self._port = free_ports(1)[0]
        self.url = f"http://127.0.0.1:{self._port}"
        given = kafka.model_dump(exclude_defaults=True) if kafka else {}
        settings = {f"kafka__{name}": value for name, value in given.items()} | {"log_format": "json"} | settings
        self.environment = {name: value for name, value in os.environ.items() if not name.startswith("REPLAN_")}
        self.environment |= {
            f"REPLAN_{name.upper()}": json.dumps(value) if isinstance(value, dict) else str(value)
            for name, value in settings.items()
        }
        self.process: subprocess.Popen[bytes]

    def start(self) -> None:
        options = ["--port", str(self._port), "--data-dir", str(self.data_dir)]
        with self.log.open("ab") as log:
            self.process = subprocess.Popen(
                [sys.executable, "-m", "replan", "serve", *options], env=self.environment, stdout=log, stderr=log
            )

    async def answers(self, path: str) -> bool:
        if self.process.poll() is not None:
            raise RuntimeError(f"the daemon ended with {self.process.returncode}:\n{self.log.read_text()[-3000:]}")
        with suppress(httpx.TransportError):
            async with httpx.AsyncClient(trust_env=False, verify=False) as client:
                return (await client.get(self.url + path)).status_code == 200
        return False

    async def until_ready(self) -> None:
        """The very first start compiles the search."""
        async with asyncio.timeout(600):
            while not await self.answers("/readyz"):  # noqa: ASYNC110
                await asyncio.sleep(0.1)

    def logged(self) -> list[dict[str, Any]]:
        lines = self.log.read_text().splitlines()
        return [json.loads(line) for line in lines if line.startswith("{") and line.endswith("}")]

    def children(self) -> list[int]:
        listed = Path(f"/proc/{self.process.pid}/task").glob("*/children")
        with suppress(OSError):
            return [int(pid) for path in listed for pid in path.read_text().split()]
        return []

    def kill(self) -> None:
        self.process.kill()
        self.process.wait()

    async def terminate(self) -> int:
        """The exit status after SIGTERM."""
        self.process.send_signal(signal.SIGTERM)
        return await asyncio.to_thread(self.process.wait, 90)

    def __enter__(self) -> "DaemonProcess":
        self.start()
        return self

    def __exit__(self, *_: object) -> None:
        self.kill()
