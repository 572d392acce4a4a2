"""Plans and repairs the home care days, and prints the figures as Markdown."""

import argparse
import csv
import json
from pathlib import Path
from statistics import mean, median

from benchmarks.routes import days, or_tools
from replan.files.load import load_problem
from replan_solver.model.problem import Problem, Schedule, Slot
from replan_solver.model.repairs import RepairOptions
from replan_solver.portfolio.warm import warm_up
from replan_solver.rules.alternatives import checked

RESULTS = Path(__file__).resolve().parents[1] / "results" / "routes"


def _plans(folder: Path, problems: dict[str, Problem], best: dict[str, int], seconds: float, rival: bool) -> None:
    print("| day | tasks | best published | ours | against it | OR-Tools | against it |\n|---|--:|--:|--:|--:|--:|--:|")
    gaps: dict[str, list[float]] = {"ours": [], "OR-Tools": []}
    for name, problem in problems.items():
        found = {"ours": [days.planned(folder / f"{name}.json", problem, seconds)]}
        (RESULTS / f"{name}.json").write_text(json.dumps(found["ours"][0]))
        found |= {"OR-Tools": or_tools.routes(problem, seconds)} if rival else {}
        cells = []
        for solver, schedules in found.items():
            dropped, cost = min(days.cost(checked(problem, schedule).measures) for schedule in schedules)
            gaps[solver] += [] if dropped else [cost / best[name] - 1]
            cells += [f"drops {dropped}", ""] if dropped else [str(cost), f"{gaps[solver][-1]:+.1%}"]
        print(f"| {name} | {len(problem.tasks)} | {best[name]} | {' | '.join(cells)} |", flush=True)
    for solver, own in gaps.items():
        if own:
            print(f"\n{solver}: all tasks done on {len(own)} days; mean {mean(own):+.2%}, worst {max(own):+.2%}")


def _saved_plan(name: str) -> Schedule:
    return tuple(slot and Slot(*slot) for slot in json.loads((RESULTS / f"{name}.json").read_text()))


def _repairs(problems: dict[str, Problem]) -> None:
    print("\n| orders | first proposal, median | slowest | dropped in it | in 1 s | days no worse than 60 s |")
    print("|---" * 6 + "|")
    disrupted = [days.at_midday(problem, _saved_plan(name)) for name, problem in problems.items()]
    for label, options in (("cost", RepairOptions((days.COST,))), ("A to D", RepairOptions())):
        runs = [days.repairs(problem, options) for problem in disrupted]
        firsts = [quick.points[0] for quick, _ in runs]
        print(
            f"| {label} | {1000 * median(at for at, _ in firsts):.0f} ms | {1000 * max(at for at, _ in firsts):.0f} ms "
            f"| {sum(min(keys.values())[0] for _, keys in firsts)} | {sum(quick.dropped for quick, _ in runs)} "
            f"| {sum(quick.dropped <= fewest for quick, fewest in runs)} of {len(runs)} |",
            flush=True,
        )


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.routes", description=__doc__)
    parser.add_argument("--data", type=Path, default=Path("../shared/data"), help="the folder that holds routes/")
    parser.add_argument("--part", choices=("plans", "repairs"), help="one part; the repairs start from the last plans")
    parser.add_argument("--time-limit", type=float, default=10, metavar="S", help="for each plan")
    parser.add_argument("--no-or-tools", action="store_true", help="leave out the routing solver")
    asked = parser.parse_args()
    folder = asked.data / "routes"
    if not (folder / "best-known.csv").is_file():
        parser.error(f"{folder} has no best-known.csv")
    with (folder / "best-known.csv").open(newline="") as file:
        best = {row["file"]: int(row["cost"]) for row in csv.DictReader(file)}
    problems = {name: load_problem(folder / f"{name}.json") for name in best}
    RESULTS.mkdir(parents=True, exist_ok=True)
    warm_up()
    if asked.part != "repairs":
        _plans(folder, problems, best, asked.time_limit, not asked.no_or_tools)
    if asked.part != "plans":
        _repairs(problems)


if __name__ == "__main__":
    main()
