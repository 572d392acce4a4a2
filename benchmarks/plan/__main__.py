"""python -m benchmarks.plan: prints its figures as Markdown, and keeps each run under benchmarks/results/."""

import argparse
import json
from collections import defaultdict
from dataclasses import asdict
from pathlib import Path

from rich.console import Console
from rich.progress import track

from benchmarks.plan import report, runs
from replan.files.load import load_problem
from replan_solver.model.plans import Mode
from replan_solver.paper.options import PaperOptions, Solver
from replan_solver.portfolio.warm import warm_up

RESULTS = Path(__file__).resolve().parents[1] / "results"


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.plan", description=__doc__)
    parser.add_argument("--data", type=Path, default=Path("../shared/data"), help="the research files")
    parser.add_argument("--shifts", type=int, default=60, metavar="N")
    parser.add_argument("--days", type=int, default=60, metavar="N")
    parser.add_argument("--seed", type=int, default=0, help="of the sample")
    parser.add_argument("--time-limit", type=float, default=5, metavar="S", help="for each run on a shift")
    parser.add_argument("--solver", type=Solver, default=Solver.ORTOOLS, help="of the paper's allocation model")
    asked = parser.parse_args()
    shifts = runs.sample(asked.data / "shifts-8h", asked.shifts, asked.seed)
    days = runs.sample(asked.data / "shifts-24h", asked.days, asked.seed)
    if not shifts and not days:
        parser.error(f"no shifts in {asked.data}")

    warm_up()
    limit, console = asked.time_limit, Console(stderr=True)
    found: dict[str, report.Runs] = defaultdict(dict)
    for path in track(shifts, "shifts", console=console):
        problem, name = load_problem(path), path.stem
        found["allocate"][name] = runs.default(problem, Mode.ALLOCATE, limit)
        found["paper allocate"][name] = runs.paper(problem, Mode.ALLOCATE, limit, PaperOptions(asked.solver))
        found["schedule"][name] = runs.default(problem, Mode.SCHEDULE, limit, until=2)
        found["paper schedule"][name] = runs.paper(problem, Mode.SCHEDULE, limit, PaperOptions(formulation=None))
    for path in track(days, "days", console=console):
        for mode in Mode:
            found[f"day {mode}"][path.stem] = runs.default(load_problem(path), mode, report.DAY_SECONDS, until=1)

    RESULTS.mkdir(exist_ok=True)
    (RESULTS / "plan.json").write_text(json.dumps(found, indent=1, default=asdict))
    if shifts:
        print(f"{len(shifts)} shifts drawn with seed {asked.seed}, {limit:g} s for each run.\n")
        baseline = f"paper, max_minus_min on {asked.solver}"
        print(*report.allocation(found["allocate"], found["paper allocate"], baseline, limit), sep="\n")
        print(*report.scheduling(found["schedule"], found["paper schedule"], found["allocate"], limit), sep="\n")
    if days:
        print(*report.days({mode: found[f"day {mode}"] for mode in Mode}), sep="\n")
    every = [run for by_file in found.values() for run in by_file.values()]
    print(f"{sum(run.valid for run in every)} of {len(every)} plans pass the solver-free checker.")


main()
