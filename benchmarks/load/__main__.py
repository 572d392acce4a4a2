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
from itertools import starmap
from pathlib import Path
from typing import Any

from benchmarks.baseline import RELEASE, python_path
from benchmarks.load.runs import LEAST_CHECKS, Backlog, Steady, backlog, bare_rate, pooled, steady
from benchmarks.load.traffic import DISRUPTIONS
from tests.kafka.broker import Broker

RESULTS = Path(__file__).resolve().parents[1] / "results" / "load.json"
PARTS = ("throughput", "latency", "growth", "shifts")
Codes = dict[str, str | None]
"""By name, the PYTHONPATH of a daemon: None for today's, and then the baseline's."""


def _table(*rows: tuple[object, ...]) -> None:
    lines = ["| " + " | ".join(map(str, row)) + " |" for row in rows]
    print(lines[0], "|" + "---|" * len(rows[0]), *lines[1:], "", sep="\n", flush=True)


async def _throughput(servers: str, folder: Path, sites: int, codes: Codes, rounds: int) -> dict[str, Any]:
    await bare_rate(servers, sites, 3)  # It warms the broker up.
    bare, results = await bare_rate(servers, sites, 3), {}
    rows: list[tuple[object, ...]] = []
    for count, name, turns in ((1, "one instance", rounds), (2, "two instances on the same cores", 1)):
        # A shared machine's speed drifts by more than the two differ, so they take turns.
        runs = [
            [await backlog(servers, folder, sites, 2, count, code) for code in codes.values()] for _ in range(turns)
        ]
        rates = [[run.events / run.seconds for run in pair] for pair in runs]
        ours, theirs = map(statistics.median, zip(*rates, strict=True))
        ratios = sorted(now / then for now, then in rates)
        spread = f" ({ratios[0]:.2f} to {ratios[-1]:.2f})" if turns > 1 else ""
        rows.append(
            (name, f"{ours:,.0f}", f"{theirs:,.0f}", f"{statistics.median(ratios):.2f}{spread}", f"{bare:,.0f}")
        )
        results[name] = [[asdict(run) for run in pair] for pair in runs]
    _table((f"Events a second, {sites} sites", *codes, "ratio", "bare aiokafka loop"), *rows)
    return {"bare": bare, "daemon": results}


async def _latency(
    servers: str, folder: Path, sites: int, codes: Codes, rates: list[float], checks: int, rounds: int
) -> list[dict[str, Any]]:
    runs: list[tuple[str, Steady]] = []
    for rate in rates:
        each = -(-checks // rounds)
        turns = [
            [await steady(servers, folder, sites, rate, each, code) for code in codes.values()] for _ in range(rounds)
        ]
        runs += zip(codes, map(pooled, zip(*turns, strict=True)), strict=True)

    def row(name: str, run: Steady) -> tuple[object, ...]:
        return (
            f"{run.rate:g} events a second, {name}",
            len(run.milliseconds),
            f"{run.repairs}, for {run.solver_share:.0%} of the time",
            f"{run.processor_share:.0%} of a core",
            *(f"{run.percentile(share):.0f} ms" for share in (0.5, 0.99)),
        )

    heads = (f"From event to check, {sites} sites", "checks", "repairs meanwhile", "daemon", "median", "p99")
    _table(heads, *starmap(row, runs))
    return [asdict(run) | {"code": name} for name, run in runs]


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
    codes: Codes = {"now": None, f"at {options.baseline}": python_path(options.baseline, folder / "baseline")}
    parts: dict[str, Callable[[], Awaitable[object]]] = {
        "throughput": lambda: _throughput(servers, folder, options.sites, codes, options.rounds),
        "latency": lambda: _latency(
            servers, folder, options.sites, codes, options.rates, options.checks, options.rounds
        ),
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
    parser.add_argument("--baseline", default=RELEASE, metavar="COMMIT", help="for throughput and latency")
    parser.add_argument("--rounds", type=int, default=5, help="turns of each side")
    parser.add_argument("--rates", type=float, nargs="+", default=[50], help="events a second, for latency")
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
