"""Which runs make up each of the paper's experiments."""

from dataclasses import dataclass
from itertools import product
from pathlib import Path

from benchmarks.paper import disrupted, solving
from benchmarks.paper.runner import complete, trial
from benchmarks.paper.store import Row, Store
from replan_solver.generate.disruptions import PAPER_KINDS, Kind
from replan_solver.model.orders import ORDERS
from replan_solver.model.plans import Mode
from replan_solver.model.problem import Slot
from replan_solver.paper.options import Formulation, Solver


@dataclass(frozen=True, slots=True)
class Size:
    shifts: int | None
    formulation_shifts: int | None
    """Of those, how many run all formulations: that is ten runs for each solver. None is all."""
    explained: int
    repaired: int
    """Scenarios of each kind."""
    seconds: float
    repair_seconds: float
    """For one order."""


SAMPLE = Size(shifts=8, formulation_shifts=3, explained=2, repaired=1, seconds=3, repair_seconds=3)
EVERYTHING = Size(shifts=None, formulation_shifts=None, explained=583, repaired=583, seconds=60, repair_seconds=25)
"""583 scenarios of each kind make about the paper's 4,663."""


@dataclass(frozen=True, slots=True)
class Results:
    allocated: list[Row]
    scheduled: list[Row]
    """By our default."""
    teams: list[Row]
    formulations: list[Row]
    bounds: list[Row]
    explanations: list[Row]
    repairs: list[Row]


def run_all(shifts: list[Path], solvers: list[Solver], size: Size, store: Store, cores: int) -> Results:
    """Runs that the paper gave one thread go side by side, one to a core. The others have all cores in turn."""
    seconds, switch = size.seconds, (False, True)
    allocated, scheduled = (
        complete(
            f"our default, {mode}",
            (trial(solving.default, shift=shift, mode=mode, seconds=seconds, cores=cores) for shift in shifts),
            store,
            1,
        )
        for mode in Mode
    )
    feasible = [row for row in allocated if row["complete"]]
    runs = [
        trial(solving.fewest_teams, shift=row["shift"], solver=solver, symmetry=symmetry, seconds=seconds)
        for row, solver, symmetry in product(feasible, solvers, switch)
    ]
    teams = complete("fewest teams", runs, store, cores)
    runs = [
        trial(
            solving.fairest,
            shift=row["shift"],
            solver=solver,
            symmetry=symmetry,
            formulation=formulation,
            teams=row["teams"],
            seconds=seconds,
        )
        for row, solver, symmetry, formulation in product(
            feasible[: size.formulation_shifts], solvers, switch, Formulation
        )
    ]
    formulations = complete("five formulations", runs, store, cores)
    runs = [
        trial(solving.scheduling, shift=s, bound=bound, seconds=seconds, cores=cores)
        for s, bound in product(shifts, switch)
    ]
    bounds = complete("scheduling", runs, store, 1)

    schedules = {row["shift"]: tuple(Slot(*slot) for slot in row["schedule"]) for row in feasible}
    drawn = _draw(schedules, max(size.explained, size.repaired), store, cores)
    runs = [
        trial(disrupted.explanation, scenario=scenario, method=method, seconds=seconds)
        for (number, scenario), method in product(drawn, disrupted.METHODS)
        if number < size.explained
    ]
    explanations = complete("explanations", runs, store, cores)
    runs = [
        trial(disrupted.restoration, scenario=scenario, order=order, seconds=size.repair_seconds, cores=cores)
        for (number, scenario), order in product(drawn, ORDERS)
        if number < size.repaired
    ]
    return Results(allocated, scheduled, teams, formulations, bounds, explanations, complete("repairs", runs, store, 1))


def _draw(
    schedules: dict[Path, tuple[Slot, ...]], each: int, store: Store, cores: int
) -> list[tuple[int, disrupted.Scenario]]:
    book = disrupted.Book(schedules)
    runs = [
        trial(disrupted.draw, book=book, kind=kind, number=number) for number, kind in product(range(each), PAPER_KINDS)
    ]
    named = {shift.stem: shift for shift in schedules}
    return [
        (
            row["number"],
            disrupted.Scenario(named[row["on"]], schedules[named[row["on"]]], Kind(row["kind"]), row["seed"]),
        )
        for row in complete("drawing scenarios", runs, store, cores)
        if "seed" in row
    ]
