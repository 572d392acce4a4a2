"""Our figures as Markdown, each with the paper's in brackets."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from statistics import mean, median
from typing import Any

from benchmarks.paper.experiments import Results
from benchmarks.paper.store import Row
from replan_solver.model.measures import Measure
from replan_solver.paper.options import Formulation

# The paper's appendix A, in the order of Formulation, and its tables 3, 4 and 5, in the order of _MEASURES.
_MEASURES = (Measure.DROPPED, Measure.REALLOCATED, Measure.SHIFTED, Measure.TOTAL_SHIFT, Measure.MAX_SHIFT)
_SOLVED = {
    ("ortools", False): (8.52, 7.41, 5.93, 8.52, 7.04),
    ("ortools", True): (9.63, 9.63, 5.93, 8.89, 7.41),
    ("gurobi", False): (18.89, 17.41, 78.15, 78.15, 13.33),
    ("gurobi", True): (33.33, 30.37, 78.52, 78.52, 15.56),
    ("exact", False): (8.89, 7.41, 5.19, 5.56, 4.81),
    ("exact", True): (14.44, 10.00, 5.93, 11.85, 22.22),
}
_TABLE_3 = {
    "SMUS": (2.06, 4.42, 5.81),
    "Shrink": (1.13, 4.55, 0.04),
    "Max-CSP": (0.82, 6.67, 0),
    "Grow": (0.88, 7.99, 0),
}
_TABLE_4 = {
    "A": (1.00, 8.37, 23.21, 289.21, 24.04),
    "B": (0.96, 22.60, 17.59, 244.75, 21.40),
    "C": (0.98, 22.48, 16.66, 198.93, 16.15),
    "D": (0.98, 22.95, 17.54, 199.71, 14.91),
}
_TABLE_5 = {
    "A": (0.97, 0.96, 0.84, 0.90, 0.89),
    "B": (0.98, 0.63, 0.60, 0.68, 0.66),
    "C": (0.97, 0.64, 0.43, 0.80, 0.67),
    "D": (0.97, 0.65, 0.59, 0.88, 0.68),
}


def grouped(rows: Iterable[Row], *fields: str) -> dict[tuple[Any, ...], list[Row]]:
    groups = defaultdict(list)
    for row in rows:
        groups[tuple(row[field] for field in fields)].append(row)
    return groups


def report(results: Results) -> Iterator[str]:
    yield from _fewest_teams(results)
    yield from _formulations(results)
    yield from _scheduling(results)
    yield from _explanations(results.explanations)
    yield from _repairs(results.repairs)


def _fewest_teams(results: Results) -> Iterator[str]:
    lines = [
        [solver, _on(symmetry), *_proofs(rows)]
        for (solver, symmetry), rows in grouped(results.teams, "solver", "symmetry").items()
    ]
    lines.append(["our default", "", *_proofs([row for row in results.allocated if row["complete"]])])
    yield from _table(
        "Fewest teams in allocation (figure 4, left)",
        ["solver", "symmetry breaking", "proved", "median s of those"],
        lines,
    )


def _formulations(results: Results) -> Iterator[str]:
    solved, spread = [], []
    for (solver, symmetry), rows in grouped(results.formulations, "solver", "symmetry").items():
        columns = grouped(rows, "formulation").values()
        theirs = _SOLVED[solver if solver != "scip" else "gurobi", symmetry]
        shares = (
            f"{100 * mean(row['solved'] for row in own):.0f} ({paper:.0f})"
            for own, paper in zip(columns, theirs, strict=True)
        )
        solved.append([solver, _on(symmetry), *shares])
        spread.append([solver, _on(symmetry), *map(_dispersion, columns)])
    shifts = {row["shift"] for row in results.formulations}
    if ours := [row for row in results.allocated if row["shift"] in shifts]:
        solved.append(["our default", "", f"{100 * mean(row['solved'] for row in ours):.0f}", *[""] * 4])
        spread.append(["our default", "", _dispersion(ours), *[""] * 4])
    heads = ["solver", "symmetry breaking", *Formulation]
    yield from _table(
        f"Percent of {len(shifts)} shifts solved to optimality (appendix A; SCIP stands beside the paper's Gurobi)",
        heads,
        solved,
    )
    yield from _table(
        "Mean final dispersion in minutes (figure 4, right), and [shifts left with no plan]", heads, spread
    )


def _scheduling(results: Results) -> Iterator[str]:
    lines = [
        [f"paper, bound {_on(bound)}", *_proofs(rows)] for (bound,), rows in grouped(results.bounds, "bound").items()
    ]
    lines.append(["our default", *_proofs(results.scheduled)])
    yield from _table("Fewest teams in scheduling (figure 5)", ["model", "proved", "median s of those"], lines)
    if relaxed := [row for row in results.bounds if "relaxed" in row]:
        best = {row["shift"]: row["teams"] for row in results.scheduled}
        tight = sum(row["relaxed"] == best[row["shift"]] for row in relaxed)
        solved = mean(row["relaxed_proved"] for row in relaxed)
        yield (
            f"The relaxation is solved to optimality on {solved:.0%} of the shifts (83%). "
            f"Its bound equals the teams of our default's plan on {tight} of {len(relaxed)}.\n"
        )


def _explanations(runs: list[Row]) -> Iterator[str]:
    lines = []
    for (method,), rows in grouped(runs, "method").items():
        finished = [row for row in rows if not row["timed_out"]]
        ours = (
            *(mean([row[field] for row in finished] or [0]) for field in ("took", "size")),
            100 - 100 * len(finished) / len(rows),
        )
        lines.append([method, *_beside(ours, _TABLE_3[method])])
    title = f"Explanations of {len(grouped(runs, 'scenario'))} scenarios (table 3); the means leave out time-outs"
    yield from _table(title, ["method", "mean s", "mean size", "% time-outs"], lines)


def _repairs(runs: list[Row]) -> Iterator[str]:
    orders, heads = grouped(runs, "order").items(), ["order", *(measure.replace("_", " ") for measure in _MEASURES)]
    values = [
        [name, *_beside((mean(r["measures"][m] for r in rows) for m in _MEASURES), _TABLE_4[name])]
        for (name,), rows in orders
    ]
    shares = [
        [name, *_beside((mean(m in r["optimal"] for r in rows) for m in _MEASURES), _TABLE_5[name])]
        for (name,), rows in orders
    ]
    yield from _table(
        f"Mean measures of the paper's repair on {len(grouped(runs, 'scenario'))} scenarios (table 4)", heads, values
    )
    yield from _table("Share proved optimal (table 5)", heads, shares)


def _table(title: str, heads: list[str], lines: list[list[str]]) -> Iterator[str]:
    yield f"{title}:\n"
    for cells in (heads, ["---"] * len(heads), *lines):
        yield f"| {' | '.join(cells)} |"
    yield ""


def _proofs(rows: list[Row]) -> list[str]:
    times = [row["took"] for row in rows if row["proved"]]
    return [f"{len(times)} of {len(rows)}", f"{median(times):.2f}" if times else ""]


def _dispersion(rows: list[Row]) -> str:
    last = [row["trace"][-1][1] for row in rows if row["trace"]]
    lacking = len(rows) - len(last)
    return (f"{mean(last):.1f}" if last else "") + (f" [{lacking}]" if lacking else "")


def _beside(ours: Iterable[float], theirs: Iterable[float]) -> list[str]:
    return [f"{own:.2f} ({paper:.2f})" for own, paper in zip(ours, theirs, strict=True)]


def _on(switch: bool) -> str:
    return "on" if switch else "off"
