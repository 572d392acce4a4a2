"""Runs the repair beside the paper's method, prints the figures as Markdown, and draws quality over time."""

import argparse
import json
import sys
from collections.abc import Iterable
from dataclasses import asdict
from pathlib import Path

from benchmarks.repair import plot, scale, scenarios, sites
from benchmarks.repair.trace import PAPER_SECONDS, Trace, traced
from replan.files.load import load_problem
from replan_solver.model.problem import Problem
from replan_solver.model.repairs import Method, RepairOptions
from replan_solver.portfolio.warm import warm_up
from replan_solver.rules.fallback import drop_hit

RESULTS = Path(__file__).resolve().parents[1] / "results" / "repair"
_RUNS = {"1 s": (Method.DEFAULT, 1.0), "10 s": (Method.DEFAULT, 10.0), "paper": (Method.PAPER, PAPER_SECONDS)}


def _run(part: str, problems: dict[str, Problem], runs: list[str], resume: bool) -> dict[str, dict[str, Trace]]:
    traces: dict[str, dict[str, Trace]] = {run: {} for run in runs}
    for number, (name, problem) in enumerate(problems.items(), 1):
        print(f"{part} {number} of {len(problems)}", file=sys.stderr)
        for run in runs:
            path = RESULTS / f"{part}-{name}-{run.replace(' ', '')}.json"
            if not (resume and path.exists()):
                method, seconds = _RUNS[run]
                path.write_text(json.dumps(asdict(traced(problem, RepairOptions(method=method), seconds))))
            traces[run][name] = Trace(**json.loads(path.read_text()))
    return traces


def _print(*tables: Iterable[str]) -> None:
    for table in tables:
        print(*table, "", sep="\n", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.repair", description=__doc__)
    parser.add_argument("--data", type=Path, default=Path("../shared/data"), help="the research files")
    parser.add_argument("--part", choices=("scenarios", "sites", "scale"), help="one part alone")
    parser.add_argument("--no-paper", action="store_true", help="compare the scenarios with the reference only")
    parser.add_argument("--sites", type=int, default=24, metavar="N", help="how many sites to generate")
    parser.add_argument("--resume", action="store_true", help="keep the runs that are in benchmarks/results/repair")
    asked = parser.parse_args()
    RESULTS.mkdir(parents=True, exist_ok=True)
    warm_up()
    if asked.part in (None, "scenarios"):
        if not (asked.data / "reference.csv").is_file():
            parser.error(f"{asked.data} has no reference.csv")
        known = scenarios.references(asked.data)
        problems = {name: load_problem(asked.data / "scenarios" / f"scenario_{name}.json") for name in known}
        traces = _run("scenario", problems, ["1 s", "10 s"] + ["paper"] * (not asked.no_paper), asked.resume)
        paper, ours = traces.pop("paper", {}), traces["10 s"]
        _print(scenarios.against_reference(known, traces), scenarios.race(ours, paper))
        _print(scenarios.days(known, ours), scenarios.first_proposals(known, ours))
        hit = {name: drop_hit(problem).count(None) for name, problem in problems.items()}
        methods = {"replan": ours} | ({"the paper's method": paper} if paper else {})
        plot.draw(known, hit, methods, RESULTS / "repair.png")
    if asked.part in (None, "sites"):
        traces = _run("site", {str(n): sites.site(n) for n in range(asked.sites)}, ["1 s", "paper"], asked.resume)
        _print(sites.report(traces["1 s"], traces["paper"]))
    if asked.part in (None, "scale"):
        _print(scale.report([scale.measure(seed) for seed in range(3)]))


if __name__ == "__main__":
    main()
