"""Draws quality over time, for our repair and the paper's method."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, PercentFormatter

from benchmarks.repair.scenarios import Reference
from benchmarks.repair.trace import Keys, Trace


def _at(trace: Trace, seconds: float) -> Keys:
    return next((keys for at, keys in reversed(trace.points) if at <= seconds), {})


def draw(
    known: dict[str, Reference], hit: dict[str, int], ours: dict[str, Trace], paper: dict[str, Trace], path: Path
) -> None:
    """Before its first answer, a method counts as dropping the tasks that were hit."""
    methods = {"replan": ours, "the paper's method": paper}
    figure = Figure(figsize=(10, 3.8), layout="constrained")
    rows, drops = figure.subplots(1, 2)
    for (label, traces), colour, style in zip(methods.items(), ("#0b62a4", "#b4530a"), ("-", "--"), strict=False):
        times = np.geomspace(0.005, max(trace.seconds for trace in traces.values()), 300)
        states = [{name: _at(traces[name], seconds) for name in known} for seconds in times]
        good = [
            np.mean([o in state[n] and state[n][o] <= key for n in known for o, key in paper[n].final.items()])
            for state in states
        ]
        dropped = [sum(min((key[0] for key in state[n].values()), default=hit[n]) for n in known) for state in states]
        rows.plot(times, good, style, color=colour, label=label)
        drops.plot(times, dropped, style, color=colour, label=label)
    drops.axhline(sum(reference.dropped_bound for reference in known.values()), color="grey", ls=":", label="bound")
    rows.yaxis.set_major_formatter(PercentFormatter(1))
    for axes, title in (
        (rows, "Rows as good as the paper's method's final answer"),
        (drops, "Dropped tasks, all scenarios"),
    ):
        axes.set(xscale="log", xlabel="seconds, four orders together", title=title, ylim=(0, None))
        axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        axes.spines[["top", "right"]].set_visible(False)
        axes.grid(alpha=0.25)
    drops.legend(frameon=False)
    figure.savefig(path, dpi=130)
