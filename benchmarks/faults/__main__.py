"""Runs the fault runs, and prints what each one did and found. Exits with 1 on any finding."""

import argparse
import asyncio
import logging
import shutil
import sys
from contextlib import nullcontext
from functools import partial
from pathlib import Path

import structlog

from benchmarks.faults.run import Report, dealt, fault_run
from benchmarks.faults.strikes import Fault
from tests.kafka.broker import Cluster

RESULTS = Path(__file__).resolve().parents[1] / "results" / "faults"
STREAMS = ("kafka", "embedded")
_AS_IN_PRODUCTION = {"broker.heartbeat.interval.ms": 2000, "broker.session.timeout.ms": 9000}
"""Kafka's defaults, which decide how soon a hung broker is given up."""


def _row(stream: str, report: Report) -> str:
    faults = "; ".join(f"{count} {fault}" for fault, count in report.faults.most_common())
    counts = (report.acknowledged, report.entries, report.outputs, report.dead_letters, report.revisions, report.fenced)
    numbers = " | ".join(f"{count:,}" for count in (*counts, report.reported_lost))
    stalls = ", ".join(f"{seconds:.0f} s" for seconds in report.stalls)
    return f"| {stream} | {faults} | {numbers} | {stalls} | {len(report.findings)} |"


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.faults", description=__doc__)
    parser.add_argument("--only", choices=STREAMS)
    parser.add_argument(
        "--faults", type=int, default=200, help="on Kafka; the embedded daemon is killed a quarter as often"
    )
    parser.add_argument("--kinds", nargs="+", choices=Fault.__members__, help="on Kafka, just these, in this order")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--broker", action="append", default=[], metavar="NAME=VALUE", help="a setting of the brokers")
    options = parser.parse_args()
    settings = _AS_IN_PRODUCTION | dict(given.partition("=")[::2] for given in options.broker)
    logging.getLogger("aiokafka").setLevel(logging.CRITICAL)
    structlog.configure(wrapper_class=structlog.make_filtering_bound_logger(logging.CRITICAL))
    reports = {}
    for stream in [options.only] if options.only else STREAMS:
        folder = RESULTS / stream
        shutil.rmtree(folder, ignore_errors=True)
        faults = [Fault[kind] for kind in options.kinds or ()] or dealt(options.faults, options.seed)
        with Cluster(folder / "brokers", settings) if stream == "kafka" else nullcontext() as cluster:
            nodes, faults = (cluster.nodes, faults) if cluster else ([], [Fault.KILL] * (options.faults // 4))
            run = fault_run(folder, nodes, faults, options.seed, partial(print, file=sys.stderr))
            reports[stream] = asyncio.run(run)
    counted = "events | journal entries | outputs | dead letters | revisions | fenced"
    print(f"| stream | faults | {counted} | reported lost | stalls by a hung broker | findings |")
    print("|---" * 11 + "|")
    print(*(_row(*each) for each in reports.items()), sep="\n")
    for finding in (finding for report in reports.values() for finding in report.findings[:20]):
        print(finding, file=sys.stderr)
    sys.exit(any(report.findings for report in reports.values()))


if __name__ == "__main__":
    main()
