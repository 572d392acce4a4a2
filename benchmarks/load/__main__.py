"""Runs the load benchmark, and prints its figures."""

import argparse
import asyncio
import json
import logging
import statistics
import sys
import tempfile
from collections.abc import Awaitable, Callable
from contextlib import ExitStack
from dataclasses import asdict
from pathlib import Path
from typing import Any

from benchmarks.load.runs import LEAST_CHECKS, Backlog, Steady, backlog, bare_rate, steady
from benchmarks.load.traffic import DISRUPTIONS
from tests.kafka.broker import Broker

RESULTS = Path(__file__).resolve().parents[1] / "results" / "load.json"
PARTS = ("throughput", "latency", "growth", "shifts")


def _table(*rows: tuple[object, ...]) -> None:
    lines = ["| " + " | ".join(map(str, row)) + " |" for row in rows]
    print(lines[0], "|" + "---|" * len(rows[0]), *lines[1:], "", sep="\n", flush=True)


async def _throughput(servers: str, folder: Path, sites: int) -> dict[str, Any]:
    # The first loop warms the broker up. Each baseline is the mean of one before and one after the daemon's run.
    await bare_rate(servers, sites, 3)
    bare, runs = [await bare_rate(servers, sites, 3)], []
    rows: list[tuple[object, ...]] = []
    for count, name in ((1, "one instance"), (2, "two instances on the same cores")):
        runs.append(await backlog(servers, folder, sites, 2, count))
        bare.append(await bare_rate(servers, sites, 3))
        rate, baseline = runs[-1].events / runs[-1].seconds, statistics.mean(bare[-2:])
        rows.append((name, f"{rate:,.0f}", f"{baseline:,.0f}", f"{rate / baseline:.2f}"))
    _table((f"Throughput, {sites} sites", "events a second", "bare aiokafka loop", "ratio"), *rows)
    return {"bare": bare, "daemon": [asdict(run) for run in runs]}


async def _latency(servers: str, folder: Path, sites: int, rates: list[float], checks: int) -> list[dict[str, Any]]:
    runs = [await steady(servers, folder, sites, rate, checks) for rate in rates]

    def row(run: Steady) -> tuple[object, ...]:
        return (
            f"{run.rate:g} events a second",
            len(run.milliseconds),
            f"{run.repairs}, for {run.solver_share:.0%} of the time",
            f"{run.processor_share:.0%} of a core",
            *(f"{run.percentile(share):.0f} ms" for share in (0.5, 0.99)),
        )

    heads = (f"From event to check, {sites} sites", "checks", "repairs meanwhile", "daemon", "median", "p99")
    _table(heads, *map(row, runs))
    return [asdict(run) for run in runs]


async def _growth(servers: str, folder: Path, sites: int) -> list[dict[str, Any]]:
    tenth = max(1, sites // 10)
    runs = [await backlog(servers, folder, *size) for size in ((tenth, 1), (tenth, 10), (10 * tenth, 1))]
    base = runs[0]

    def row(run: Backlog) -> tuple[object, ...]:
        times = run.processor_seconds / base.processor_seconds
        added = run.peak_megabytes - run.idle_megabytes
        memory = added / (base.peak_megabytes - base.idle_megabytes)
        return (
            f"{run.sites} sites, {run.events:,} events",
            f"{run.processor_seconds:.1f} s ({times:.1f}x)",
            f"{run.peak_megabytes:.0f} MB",
            f"{added:.0f} MB ({memory:.1f}x)",
            f"{run.solver_megabytes:.0f} MB",
        )

    _table(("Growth", "processor time", "peak memory", "above idle", "solver processes"), *map(row, runs))
    return [asdict(run) for run in runs]


async def _shifts(servers: str, folder: Path, shifts: int) -> dict[str, Any]:
    run = await backlog(servers, folder, 2, shifts)
    fifth = max(1, shifts // 5)
    early, late = statistics.mean(run.megabytes[fifth : 2 * fifth]), statistics.mean(run.megabytes[-fifth:])
    _table(
        (f"Memory over {shifts} shifts of 2 sites", "mean"),
        (f"shifts {fifth + 1} to {2 * fifth}", f"{early:.1f} MB"),
        (f"shifts {shifts - fifth + 1} to {shifts}", f"{late:.1f} MB"),
    )
    return asdict(run)


async def _measure(servers: str, folder: Path, options: argparse.Namespace) -> None:
    parts: dict[str, Callable[[], Awaitable[object]]] = {
        "throughput": lambda: _throughput(servers, folder, options.sites),
        "latency": lambda: _latency(servers, folder, options.sites, options.rates, options.checks),
        "growth": lambda: _growth(servers, folder, options.sites),
        "shifts": lambda: _shifts(servers, folder, options.shifts),
    }
    results = {}
    for name in options.only or PARTS:
        print(f"measuring {name}", file=sys.stderr)
        results[name] = await parts[name]()
    RESULTS.parent.mkdir(exist_ok=True)
    await asyncio.to_thread(RESULTS.write_text, json.dumps(results))


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.load", description=__doc__)
    parser.add_argument("--kafka", metavar="HOST:PORT", help="a test cluster to use; by default a broker is started")
    parser.add_argument("--only", choices=PARTS, action="append")
    parser.add_argument("--sites", type=int, default=100)
    parser.add_argument("--rates", type=float, nargs="+", default=[100, 50, 20], help="events a second, for latency")
    parser.add_argument("--checks", type=int, default=LEAST_CHECKS, help="samples at each rate")
    parser.add_argument("--shifts", type=int, default=100)
    options = parser.parse_args()
    most = 2 * DISRUPTIONS * options.sites
    if "latency" in (options.only or PARTS) and not LEAST_CHECKS <= options.checks <= most:
        parser.error(f"a p99 needs at least {LEAST_CHECKS} checks, and a shift of {options.sites} sites brings {most}")
    logging.getLogger("aiokafka").setLevel(logging.CRITICAL)
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        servers = options.kafka or stack.enter_context(Broker(folder / "broker", quick_start=False)).servers
        asyncio.run(_measure(servers, folder, options))


if __name__ == "__main__":
    main()
