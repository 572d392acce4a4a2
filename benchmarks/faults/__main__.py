"""Runs the fault runs, and prints what each one did and found. Exits with 1 on any finding."""

import argparse
import asyncio
import logging
import shutil
import sys
from contextlib import nullcontext
from functools import partial
from pathlib import Path

from benchmarks.faults.run import Report, fault_run
from tests.kafka.broker import Broker

RESULTS = Path(__file__).resolve().parents[1] / "results" / "faults"
STREAMS = ("kafka", "embedded")


def _row(stream: str, report: Report) -> str:
    faults = "; ".join(f"{count} {fault}" for fault, count in report.faults.most_common())
    counts = (report.acknowledged, report.entries, report.outputs, report.dead_letters, report.revisions, report.fenced)
    return f"| {stream} | {faults} | {' | '.join(f'{count:,}' for count in counts)} | {len(report.findings)} |"


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.faults", description=__doc__)
    parser.add_argument("--only", choices=STREAMS)
    parser.add_argument("--faults", type=int, default=50)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    logging.getLogger("aiokafka").setLevel(logging.CRITICAL)
    reports = {}
    for stream in [options.only] if options.only else STREAMS:
        folder = RESULTS / stream
        shutil.rmtree(folder, ignore_errors=True)
        with Broker(folder / "broker") if stream == "kafka" else nullcontext() as broker:
            run = fault_run(folder, broker, options.faults, options.seed, partial(print, file=sys.stderr))
            reports[stream] = asyncio.run(run)
    print("| stream | faults | events | journal entries | outputs | dead letters | revisions | fenced | findings |")
    print("|---" * 9 + "|")
    print(*(_row(*each) for each in reports.items()), sep="\n")
    for finding in (finding for report in reports.values() for finding in report.findings[:20]):
        print(finding, file=sys.stderr)
    sys.exit(any(report.findings for report in reports.values()))


if __name__ == "__main__":
    main()
