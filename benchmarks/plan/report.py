"""The runs as Markdown tables, with each target beside its figure."""

from collections.abc import Iterator, Sequence
from statistics import mean, median

from benchmarks.plan.runs import Run

Runs = dict[str, Run]
"""By file."""
DAY_SECONDS = 30


def allocation(ours: Runs, theirs: Runs, baseline: str, limit: float) -> Iterator[str]:
    feasible = [name for name in ours if not (ours[name].dropped and ours[name].proved and theirs[name].dropped)]
    yield f"**Allocation.** {len(feasible)} of the {len(ours)} shifts can be allocated in full.\n"
    if not feasible:
        return
    own, other = ([runs[name] for name in feasible] for runs in (ours, theirs))
    yield "| planner | complete | teams proved | dispersion proved | mean teams | mean dispersion | median s to proof |"
    yield "|---|--:|--:|--:|--:|--:|--:|"
    for name, runs in (("default", own), (baseline, other)):
        full = [run for run in runs if not run.dropped]
        means = " | ".join(f"{mean([getattr(run, f) for run in full] or [0]):.2f}" for f in ("teams", "dispersion"))
        proofs = f"{_proved(runs, 2)} | {_proved(runs, 3)}"
        yield f"| {name} | {len(full)} | {proofs} | {means} | {_to_proof(runs, 3, limit):.3f} |"
    ratio = _to_proof(other, 3, limit) / _to_proof(own, 3, limit)
    beaten = sum(
        (b.dropped, b.teams, b.dispersion) < (a.dropped, a.teams, a.dispersion) for a, b in zip(own, other, strict=True)
    )
    yield from _targets(
        ("teams proved", "100%", _share(_proved(own, 2), len(own)), _proved(own, 2) == len(own)),
        ("dispersion proved", "90% or more", _share(_proved(own, 3), len(own)), _proved(own, 3) >= 0.9 * len(own)),
        ("median time to proof, times shorter", "10 or more", f"{ratio:.1f}", ratio >= 10),
        ("shifts where the paper's plan is better", "none", str(beaten), not beaten),
    )


def scheduling(ours: Runs, theirs: Runs, allocated: Runs, limit: float) -> Iterator[str]:
    yield f"**Scheduling.** {len(ours)} shifts. Both planners stop once the number of teams is proved.\n"
    yield "| planner | complete | teams proved | mean teams | median s to proof |\n|---|--:|--:|--:|--:|"
    for name, runs in (("default", [*ours.values()]), ("paper, with its bound", [*theirs.values()])):
        full = [run.teams for run in runs if not run.dropped]
        took = _to_proof(runs, 2, limit)
        yield f"| {name} | {len(full)} | {_proved(runs, 2)} | {mean(full or [0]):.2f} | {took:.3f} |"
    proved = _proved([*ours.values()], 2)
    above = [
        sum((runs[name].dropped, runs[name].teams) < (run.dropped, run.teams) for name, run in ours.items())
        for runs in (allocated, theirs)
    ]
    yield from _targets(
        ("teams proved", "90% or more", _share(proved, len(ours)), proved >= 0.9 * len(ours)),
        ("shifts with more teams than allocation", "none", str(above[0]), not above[0]),
        ("shifts with more teams than the paper's model", "none", str(above[1]), not above[1]),
    )


def days(by_mode: dict[str, Runs]) -> Iterator[str]:
    yield "**Days.** Time to the first plan that does every task, or is proved to drop the fewest.\n"
    yield "| mode | days | complete | fewest dropped, proved | median s | longest s |\n|---|--:|--:|--:|--:|--:|"
    for mode, runs in by_mode.items():
        times = [run.seconds for run in runs.values()]
        full, partial = sum(not r.dropped for r in runs.values()), sum(r.dropped > 0 < r.proved for r in runs.values())
        yield f"| {mode} | {len(runs)} | {full} | {partial} | {median(times):.2f} | {max(times):.2f} |"
    every = [run for runs in by_mode.values() for run in runs.values()]
    good = sum(run.valid and run.proved > 0 and run.seconds <= DAY_SECONDS for run in every)
    yield from _targets((f"such a plan within {DAY_SECONDS} s", "100%", _share(good, len(every)), good == len(every)))


def _targets(*rows: tuple[str, str, str, bool]) -> Iterator[str]:
    yield "\n| the default | target | measured | met |\n|---|---|--:|---|"
    for name, target, measured, met in rows:
        yield f"| {name} | {target} | {measured} | {'yes' if met else 'no'} |"
    yield ""


def _proved(runs: Sequence[Run], objectives: int) -> int:
    return sum(run.proved >= objectives for run in runs)


def _to_proof(runs: Sequence[Run], objectives: int, limit: float) -> float:
    return median(min(run.seconds, limit) if run.proved >= objectives else limit for run in runs)


def _share(part: int, whole: int) -> str:
    return f"{part} of {whole} ({part / whole:.0%})"
