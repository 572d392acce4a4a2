"""The choices that the paper compares."""

from dataclasses import dataclass
from enum import StrEnum


class Solver(StrEnum):
    ORTOOLS = "ortools"
    EXACT = "exact"
    SCIP = "scip"
    GUROBI = "gurobi"


class Formulation(StrEnum):
    """Ways to ask for even loads. The three proxies need not give the least dispersion."""

    MAX_MINUS_MIN = "max_minus_min"
    MAX_DIFF = "max_diff"
    PROXY_MAX_MIN = "proxy_max_min"
    PROXY_MIN_MAX = "proxy_min_max"
    PROXY_SUM = "proxy_sum"

    @property
    def exact(self) -> bool:
        return self in (Formulation.MAX_MINUS_MIN, Formulation.MAX_DIFF)


@dataclass(frozen=True, slots=True)
class PaperOptions:
    solver: Solver = Solver.ORTOOLS
    """Scheduling takes OR-Tools only: the others have no optional intervals."""
    formulation: Formulation | None = Formulation.MAX_MINUS_MIN
    """None ends the solve at the fewest teams."""
    symmetry_breaking: bool = True
    cumulative_bound: bool = True
    """For scheduling."""


class SolverUnavailableError(Exception):
    """The solver is not installed, has no licence, or does not take the model."""


class RuleUnknownError(Exception):
    """The problem has a rule that the paper's models lack."""
