"""python -m benchmarks.paper: reruns the paper's experiments, prints the tables as Markdown and draws the plots.

Interrupt it at any time: the same command goes on where it stopped.
"""

import argparse
import sys
from dataclasses import fields, replace
from pathlib import Path

from benchmarks.paper.experiments import EVERYTHING, SAMPLE, Size, run_all
from benchmarks.paper.plots import draw
from benchmarks.paper.store import Store
from benchmarks.paper.tables import report
from benchmarks.plan.runs import sample
from replan.machine import usable_cores
from replan_solver.paper.options import Solver
from replan_solver.paper.solvers import available

RESULTS = Path(__file__).resolve().parents[1] / "results"


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.paper", description=__doc__)
    parser.add_argument("--data", type=Path, default=Path("../shared/data"), help="the research files")
    parser.add_argument("--out", type=Path, default=RESULTS / "paper", help="for the runs, the tables and the plots")
    parser.add_argument("--all", action="store_true", help="everything, which takes weeks, instead of the sample")
    parser.add_argument("--shifts", type=int, metavar="N")
    parser.add_argument("--formulation-shifts", type=int, metavar="N", help="of those, for the five formulations")
    parser.add_argument("--explained", type=int, metavar="N", help="scenarios of each kind for table 3")
    parser.add_argument("--repaired", type=int, metavar="N", help="scenarios of each kind for tables 4 and 5")
    parser.add_argument("--seconds", type=float, metavar="S", help="for a solve or an explanation")
    parser.add_argument("--repair-seconds", type=float, metavar="S", help="for one order")
    parser.add_argument("--solvers", type=Solver, nargs="+", help="by default all that are installed")
    parser.add_argument("--seed", type=int, default=0, help="of the sample")
    asked = parser.parse_args()
    given = {field.name: value for field in fields(Size) if (value := getattr(asked, field.name)) is not None}
    size = replace(EVERYTHING if asked.all else SAMPLE, **given)
    if not (shifts := sample(asked.data / "shifts-8h", size.shifts, asked.seed)):
        parser.error(f"no shifts in {asked.data / 'shifts-8h'}")
    solvers = asked.solvers or [solver for solver in Solver if available(solver)]
    if lacking := [solver for solver in solvers if not available(solver)]:
        parser.error(f"not installed: {', '.join(lacking)}")

    cores = usable_cores()
    try:
        results = run_all(shifts, solvers, size, Store(asked.out / "runs.jsonl"), cores)
    except KeyboardInterrupt:
        sys.exit("Stopped. The same command goes on from here.")
    heading = (
        f"{len(shifts)} shifts drawn with seed {asked.seed}, on {cores} cores; {size.seconds:g} s for a solve or an "
        f"explanation, {size.repair_seconds:g} s for a repair in one order. In round brackets: the paper.\n"
    )
    text = "\n".join([heading, *report(results)])
    (asked.out / "tables.md").write_text(text)
    print(text)
    print("Drew", *draw(results, size.seconds, asked.out), file=sys.stderr)


if __name__ == "__main__":
    main()
