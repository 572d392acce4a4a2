"""The experiments of section 6, on generated disruptions that reallocation cannot mend."""

import random
import time
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from zlib import crc32

from benchmarks.paper.store import Row
from replan.files.load import load_problem
from replan_solver.deadline import Deadline
from replan_solver.explain.conflicts import Undecided, conflicts
from replan_solver.generate.disruptions import Kind, disrupt
from replan_solver.model.orders import ORDERS
from replan_solver.model.problem import Problem, Slot
from replan_solver.model.repairs import Method, RepairOptions
from replan_solver.paper import conflicts as paper
from replan_solver.repair.solve import repair
from replan_solver.rules.fixed import fixed_starts

METHODS = {"SMUS": paper.smus, "Shrink": paper.shrink, "Max-CSP": paper.max_csp, "Grow": paper.grow}
_DRAWS = 100


@dataclass(frozen=True, slots=True)
class Scenario:
    shift: Path
    schedule: tuple[Slot, ...]
    kind: Kind
    seed: int

    def __str__(self) -> str:
        return f"{self.shift.stem} {Book({self.shift: self.schedule})} {self.kind} {self.seed}"

    def problem(self) -> Problem:
        problem, in_use = load_problem(self.shift), {slot.team for slot in self.schedule}
        teams = tuple(replace(team, reserve=index not in in_use) for index, team in enumerate(problem.teams))
        return disrupt(replace(problem, teams=teams, accepted=self.schedule), self.kind, self.seed)


@dataclass(frozen=True, slots=True)
class Book:
    """The planned shifts that disruptions are drawn on."""

    schedules: Mapping[Path, tuple[Slot, ...]]

    def __str__(self) -> str:
        return f"{crc32(repr([(shift.stem, slots) for shift, slots in self.schedules.items()]).encode()):08x}"


def draw(book: Book, kind: Kind, number: int) -> Row:
    """The first seeded draw that has a conflict, or an empty row."""
    rng = random.Random(f"{kind} {number}")
    for _ in range(_DRAWS if book.schedules else 0):
        shift = rng.choice(list(book.schedules))
        scenario = Scenario(shift, book.schedules[shift], kind, rng.getrandbits(31))
        with suppress(Undecided):
            if any(conflicts(fixed_starts(scenario.problem()), Deadline.after(30, time.monotonic))):
                return {"on": shift.stem, "seed": scenario.seed}
    return {}


def explanation(scenario: Scenario, method: str, seconds: float) -> Row:
    """Table 3."""
    fixed, began = fixed_starts(scenario.problem()), time.monotonic()
    subset = METHODS[method](fixed, Deadline.after(seconds, time.monotonic))
    if subset is None:
        raise RuntimeError(f"{method} finds no conflict in {scenario}")
    return {"kind": scenario.kind, "took": time.monotonic() - began, "size": subset.size, "timed_out": subset.timed_out}


def restoration(scenario: Scenario, order: str, seconds: float, cores: int) -> Row:
    """Tables 4 and 5."""
    problem, options = scenario.problem(), RepairOptions((ORDERS[order],), Method.PAPER, cores, reserves=False)
    found = repair(problem, options, Deadline.after(seconds, time.monotonic)).alternatives[0]
    leading = found.proofs[0].order.measures[: found.proofs[0].proved]
    return {"kind": scenario.kind, "measures": dict(found.measures.values), "optimal": leading}
