"""The real scenarios that hit a task: against the reference results, and against the paper's method in the same run."""

import csv
import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from statistics import median

from benchmarks.repair.trace import ByOrder, Keys, Trace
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
    yield f"| {len(rows)} rows | as good as the reference | equals its {len(exact)} proved rows | proves |"
    yield "|---|--:|--:|--:|"
    for box, traces in boxes.items():
        good = sum(traces[name].final[order] <= known[name].keys[order] for name, order in rows)
        equalled = sum(traces[name].final[order] == known[name].keys[order] for name, order in exact)
        proved = sum(traces[name].proved[order] == len(traces[name].final[order]) for name, order in rows)
        yield f"| ours, {box} | {good} ({good / len(rows):.1%}) | {equalled} | {proved} |"


def against_paper(boxes: dict[str, dict[str, Trace]], paper: dict[str, ByOrder]) -> Iterator[str]:
    rows = [(name, order, trace) for name, traces in paper.items() for order, trace in traces.items()]
    yield f"| {len(rows)} rows | better | equal | worse | proved | dropped tasks |\n|---|--:|--:|--:|--:|--:|"
    proved = sum(trace.proved[order] == len(trace.final[order]) for _, order, trace in rows)
    dropped = sum(min(trace.dropped for trace in traces.values()) for traces in paper.values())
    yield f"| the paper's method, up to 100 s | | | | {proved} | {dropped} |"
    for box, ours in boxes.items():
        pairs = [(ours[name].final[order], trace.final[order]) for name, order, trace in rows]
        better, worse = sum(a < b for a, b in pairs), sum(a > b for a, b in pairs)
        proved = sum(ours[name].proved[order] == len(ours[name].final[order]) for name, order, _ in rows)
        dropped = sum(ours[name].dropped for name in paper)
        yield f"| ours, {box} | {better} | {len(rows) - better - worse} | {worse} | {proved} | {dropped} |"


def days(known: dict[str, Reference], ours: dict[str, Trace], paper: dict[str, ByOrder]) -> Iterator[str]:
    yield "| whole day | the paper's method drops | we drop in 10 s | our bound |\n|---|--:|--:|--:|"
    for name in (name for name in paper if known[name].hours == 24):
        theirs = min(trace.dropped for trace in paper[name].values())
        yield f"| {name} | {theirs} | {ours[name].dropped} | {ours[name].dropped_bound} |"


def first_proposals(known: dict[str, Reference], traces: dict[str, Trace]) -> Iterator[str]:
    yield "| first proposal that saves a task | median | slowest |\n|---|---|---|"
    for label, hours in (("shifts", 8), ("days", 24)):
        times = [traces[name].first_saving or math.inf for name in known if known[name].hours == hours]
        if times:
            yield f"| {len(times)} {label} | {1000 * median(times):.0f} ms | {1000 * max(times):.0f} ms |"


def race(ours: dict[str, Trace], paper: dict[str, ByOrder]) -> Iterator[str]:
    """To the first moment at which each side has the paper's method's final quality. Its time after that is free."""
    theirs = {name: sum(t.reaches(t.final) or 0.0 for t in traces.values()) for name, traces in paper.items()}
    targets = {name: {order: t.final[order] for order, t in traces.items()} for name, traces in paper.items()}
    reached = {name: ours[name].reaches(targets[name]) or math.inf for name in paper}
    ratios = sorted(theirs[name] / reached[name] for name in paper)
    yield f"| {len(paper)} scenarios | median time | median ratio | least ratio |\n|---|--:|--:|--:|"
    yield f"| the paper's method | {median(theirs.values()):.2f} s | {median(ratios):.0f} | {ratios[0]:.1f} |"
    missed = sum(map(math.isinf, reached.values()))
    yield f"| ours (not within 10 s on {missed}) | {median(reached.values()):.3f} s | 1 | 1 |"
