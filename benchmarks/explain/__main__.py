"""python -m benchmarks.explain: prints its figures as Markdown, and keeps each run under benchmarks/results/."""

import argparse
import json
import sys
from dataclasses import asdict
from pathlib import Path

from benchmarks.explain import drops, methods
from replan.files.load import load_problem
from replan_solver.portfolio.warm import warm_up

RESULTS = Path(__file__).resolve().parents[1] / "results"


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.explain", description=__doc__)
    parser.add_argument("--data", type=Path, default=Path("../shared/data"), help="the research files")
    parser.add_argument("--part", choices=("methods", "drops"), help="one part alone")
    parser.add_argument("--scenarios", type=int, nargs="+", metavar="N", help="these numbers alone")
    parser.add_argument("--method-limit", type=float, default=4, metavar="S")
    parser.add_argument("--repair-limit", type=float, default=4, metavar="S")
    parser.add_argument("--time-box", type=float, default=10, metavar="S", help="for the reasons")
    asked = parser.parse_args()
    paths = {int(path.stem.rpartition("_")[2]): path for path in (asked.data / "scenarios").glob("*_*.json")}
    problems = {str(n): load_problem(paths[n]) for n in sorted(paths) if n in (asked.scenarios or paths)}
    if not problems:
        parser.error(f"no such scenarios in {asked.data / 'scenarios'}")

    runs: list[methods.Run] = []
    rows: list[drops.Explained] = []
    warm_up()
    for name, problem in problems.items():
        print(f"scenario {name}", file=sys.stderr)
        if asked.part != "drops" and methods.has_conflict(problem):
            if not runs:
                # The first call of each method loads its libraries.
                list(methods.measure(name, problem, 1))
            runs += methods.measure(name, problem, asked.method_limit)
        if asked.part != "methods" and (row := drops.measure(name, problem, asked.repair_limit, asked.time_box)):
            rows.append(row)

    RESULTS.mkdir(exist_ok=True)
    raw = {"methods": [asdict(run) for run in runs], "drops": [asdict(row) for row in rows]}
    (RESULTS / "explain.json").write_text(json.dumps(raw, indent=1))
    if runs:
        print(*methods.report(runs, asked.method_limit), "", sep="\n")
    if rows:
        print(*drops.report(rows, asked.repair_limit, asked.time_box), sep="\n")


main()
