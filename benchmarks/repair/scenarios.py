"""The real scenarios that hit a task: against the reference results, and against the paper's method in the same run."""

import csv
import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from statistics import median

from benchmarks.repair.trace import Keys, Trace
from replan_solver.model.orders import ORDERS


@dataclass(frozen=True)
class Reference:
    keys: Keys
    proved: set[str]
    hours: int
    dropped_bound: int


def references(data: Path) -> dict[str, Reference]:
    rows = defaultdict(list)
    with (data / "reference.csv").open(newline="") as file:
        for row in csv.DictReader(file):
            if int(row["hit"]):
                rows[row["scenario"]].append(row)
    return {
        name: Reference(
            keys={
                row["order"]: [int(row[measure]) for measure in ORDERS[row["order"]].measures if measure in row]
                for row in own
            },
            proved={row["order"] for row in own if row["proved_stages"] == "5"},
            hours=int(own[0]["hours"]),
            dropped_bound=int(own[0]["dropped_bound"]),
        )
        for name, own in rows.items()
    }


def against_reference(known: dict[str, Reference], boxes: dict[str, dict[str, Trace]]) -> Iterator[str]:
    rows = [(name, order) for name, reference in known.items() for order in reference.keys]
    exact = [(name, order) for name, order in rows if order in known[name].proved]
    yield f"| {len(rows)} rows | better | equal | worse | as good | drops more | equals a proved row | proves | drops |"
    yield "|---" * 9 + "|"
    dropped = sum(min(key[0] for key in reference.keys.values()) for reference in known.values())
    yield f"| reference, 100 s | | | | | | | {len(exact)} | {dropped} |"
    for box, traces in boxes.items():
        pairs = [(traces[name].final[order], known[name].keys[order]) for name, order in rows]
        better, worse = sum(a < b for a, b in pairs), sum(a > b for a, b in pairs)
        equalled = sum(traces[name].final[order] == known[name].keys[order] for name, order in exact)
        proved = sum(traces[name].proved[order] == 5 for name, order in rows)
        yield (
            f"| ours, {box} | {better} | {len(rows) - better - worse} | {worse} | {1 - worse / len(rows):.1%} "
            f"| {sum(a[0] > b[0] for a, b in pairs)} | {equalled} of {len(exact)} | {proved} "
            f"| {sum(traces[name].final['A'][0] for name in known)} |"
        )


def days(known: dict[str, Reference], traces: dict[str, Trace]) -> Iterator[str]:
    yield "| whole day | reference drops | we drop in 10 s | pooled bound | our bound |\n|---|---|---|---|---|"
    for name, reference in known.items():
        if reference.hours == 24:
            theirs, trace = min(key[0] for key in reference.keys.values()), traces[name]
            yield f"| {name} | {theirs} | {trace.final['A'][0]} | {reference.dropped_bound} | {trace.dropped_bound} |"


def first_proposals(known: dict[str, Reference], traces: dict[str, Trace]) -> Iterator[str]:
    yield "| first proposal that saves a task | median | slowest |\n|---|---|---|"
    for label, hours in (("shifts", 8), ("days", 24)):
        times = [traces[name].first_saving or math.inf for name in known if known[name].hours == hours]
        if times:
            yield f"| {len(times)} {label} | {1000 * median(times):.0f} ms | {1000 * max(times):.0f} ms |"


def race(ours: dict[str, Trace], paper: dict[str, Trace]) -> Iterator[str]:
    slow = [name for name, trace in paper.items() if trace.seconds > 5]
    if not slow:
        return
    reached = {name: ours[name].reaches(paper[name].final) or math.inf for name in slow}
    yield f"| {len(slow)} scenarios on which the paper's method takes over 5 s | median time | median ratio to ours |"
    yield "|---|---|---|"
    ratio = median(paper[name].seconds / reached[name] for name in slow)
    yield f"| the paper's method ends | {median(paper[name].seconds for name in slow):.1f} s | {ratio:.0f} |"
    missed = sum(map(math.isinf, reached.values()))
    yield f"| ours is as good in all four orders (not within 10 s on {missed}) | {median(reached.values()):.3f} s | 1 |"
