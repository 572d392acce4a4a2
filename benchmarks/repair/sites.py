"""Generated shifts with vehicles, closures, pins, priorities and a "now"."""

from collections.abc import Iterator
from statistics import median

from benchmarks.repair.trace import Trace, as_good
from replan_solver.generate.disruptions import PAPER_KINDS, Kind, advance, disrupt
from replan_solver.generate.shift import generate_shift
from replan_solver.model.problem import Problem


def site(seed: int) -> Problem:
    problem = advance(generate_shift(seed, priorities=seed % 2 == 1, pins=4), 30 + 10 * (seed % 10), notice=5)
    for kind in (Kind.CLOSURE, Kind.BREAKDOWN, PAPER_KINDS[seed % len(PAPER_KINDS)]):
        problem = disrupt(problem, kind, seed)
    return problem


def report(ours: dict[str, Trace], paper: dict[str, Trace]) -> Iterator[str]:
    pairs = [(ours[name].final[order], key) for name in paper for order, key in paper[name].final.items()]
    better, worse = sum(a < b for a, b in pairs), sum(a > b for a, b in pairs)
    whole = sum(as_good(ours[name].final, paper[name].final) for name in paper)
    yield "| generated sites | better rows | equal | worse | as good | sites as good in all | paper's median time |"
    yield "|---" * 7 + "|"
    yield (
        f"| {len(paper)}, ours in 1 s | {better} | {len(pairs) - better - worse} | {worse} "
        f"| {1 - worse / len(pairs):.1%} | {whole} | {median(trace.seconds for trace in paper.values()):.1f} s |"
    )
