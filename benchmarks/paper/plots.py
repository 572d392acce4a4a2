"""Draws the paper's figures 4, 5 and 6 from our runs."""

from pathlib import Path
from statistics import mean
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from benchmarks.paper.experiments import Results
from benchmarks.paper.store import Row
from benchmarks.paper.tables import grouped
from replan_solver.paper.options import Solver

_OURS: dict[str, Any] = {"label": "our default", "color": "black", "linewidth": 2}


def draw(results: Results, seconds: float, folder: Path) -> list[Path]:
    paths = []
    for name, figure in (
        ("allocation", _allocation(results, seconds)),
        ("scheduling", _scheduling(results, seconds)),
        ("explanations", _explanations(results.explanations)),
    ):
        paths.append(folder / f"{name}.png")
        figure.savefig(paths[-1], dpi=110)
    return paths


def _allocation(results: Results, seconds: float) -> Figure:
    figure, left, right = _pair()
    for (solver, symmetry), rows in grouped(results.teams, "solver", "symmetry").items():
        label = f"{solver}, symmetry breaking {'on' if symmetry else 'off'}"
        _proved(
            left, rows, seconds, label=label, color=f"C{list(Solver).index(solver)}", linestyle="-" if symmetry else ":"
        )
    _proved(left, [row for row in results.allocated if row["complete"]], seconds, **_OURS)
    left.set_title("Allocation: fewest teams")
    # Only OR-Tools reports its solutions while it runs.
    traced = [row for row in results.formulations if row["solver"] is Solver.ORTOOLS and row["symmetry"]]
    for (formulation,), rows in grouped(traced, "formulation").items():
        _dispersion(right, rows, seconds, label=formulation)
    _dispersion(
        right, [row for row in results.allocated if row["shift"] in {r["shift"] for r in traced}], seconds, **_OURS
    )
    right.set(title="Dispersion, on OR-Tools with symmetry breaking", xlabel="seconds", xscale="log")
    right.set_ylabel("mean minutes, once every shift has a plan")
    right.set(xlim=(0.01, 1.2 * seconds), ylim=(0, None))
    _legend(right)
    return figure


def _scheduling(results: Results, seconds: float) -> Figure:
    figure, left, right = _pair()
    for (bound,), rows in grouped(results.bounds, "bound").items():
        _proved(left, rows, seconds, label=f"paper, bound {'on' if bound else 'off'}")
    _proved(left, results.scheduled, seconds, **_OURS)
    left.set_title("Scheduling: fewest teams")
    best = {row["shift"]: row["teams"] for row in results.scheduled}
    pairs = [(best[row["shift"]], row["relaxed"]) for row in results.bounds if "relaxed" in row]
    for pair in set(pairs):
        right.scatter(*pair, s=260, color="C0")
        right.annotate(str(pairs.count(pair)), pair, color="white", ha="center", va="center")
    right.axline((0, 0), slope=1, color="grey", linewidth=1, zorder=0)
    right.set(title="Shifts by their cumulative bound", xlabel="teams in our default's plan", ylabel="cumulative bound")
    limits = (-0.5, max(best.values()) + 1)
    right.set(xlim=limits, ylim=limits)
    for axis in (right.xaxis, right.yaxis):
        axis.set_major_locator(MaxNLocator(integer=True))
    return figure


def _explanations(runs: list[Row]) -> Figure:
    figure, left, right = _pair()
    kinds = [kind for (kind,) in grouped(runs, "kind")]
    for axes, field, label in ((left, "took", "mean seconds"), (right, "size", "mean constraints")):
        for place, ((method,), rows) in enumerate(grouped(runs, "method").items()):
            finished = [[row[field] for row in rows if row["kind"] == kind and not row["timed_out"]] for kind in kinds]
            axes.barh(
                np.arange(len(kinds)) + 0.2 * place - 0.3, [mean(own or [0]) for own in finished], 0.2, label=method
            )
        axes.set_yticks(range(len(kinds)), kinds)
        axes.invert_yaxis()
        axes.set_xlabel(label)
    figure.suptitle("Explanations by kind of disruption, without time-outs")
    figure.legend(*left.get_legend_handles_labels(), loc="outside right center")
    return figure


def _pair() -> tuple[Figure, Axes, Axes]:
    figure = Figure(figsize=(11, 4.8), layout="constrained")
    return figure, figure.add_subplot(1, 2, 1), figure.add_subplot(1, 2, 2)


def _proved(axes: Axes, rows: list[Row], seconds: float, **style: Any) -> None:
    times = sorted(row["took"] for row in rows if row["proved"])
    axes.step([0, *times, max([seconds, *times])], [*range(len(times) + 1), len(times)], where="post", **style)
    axes.set(xscale="log", xlabel="seconds", ylabel="shifts proved")
    axes.set_xlim(0.01, 1.2 * seconds)
    axes.yaxis.set_major_locator(MaxNLocator(integer=True))
    _legend(axes)


def _legend(axes: Axes) -> None:
    axes.legend(fontsize="small", loc="upper center", bbox_to_anchor=(0.5, -0.18), ncols=2, frameon=False)


def _dispersion(axes: Axes, rows: list[Row], seconds: float, **style: Any) -> None:
    moments = np.geomspace(0.01, seconds, 200)
    held = [
        [next((value for at, value in reversed(row["trace"]) if at <= moment), np.nan) for row in rows]
        for moment in moments
    ]
    axes.plot(moments, [np.mean(values) if values else np.nan for values in held], **style)
