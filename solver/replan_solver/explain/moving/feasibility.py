"""Decides whether every task of a small problem can be done: by search, by counting, and last by CP-SAT."""

from dataclasses import dataclass

from ortools.sat.python import cp_model

from replan_solver.deadline import Deadline
from replan_solver.explain.minimal import Holds
from replan_solver.explain.moving.overload import overloaded
from replan_solver.problem import Problem, Schedule
from replan_solver.repair.fit import fit
from replan_solver.rules.cpsat import solve
from replan_solver.rules.domains import Domains, domains
from replan_solver.rules.model import ScheduleModel

_GLANCE_STEPS = 200
_STEPS = 1000
_SOLVER_SECONDS = 0.1
"""The search's steps and CP-SAT's seconds for each unit of effort."""


@dataclass(frozen=True, slots=True)
class Answer:
    schedule: Schedule | None = None
    """Does every task."""
    blamed: tuple[int, ...] = ()
    """Proved: these cannot all be done."""

    @property
    def holds(self) -> Holds:
        return True if self.schedule is not None else False if self.blamed else None


def decide(problem: Problem, hint: Schedule, deadline: Deadline, effort: int) -> Answer:
    """With no effort, only what is quick is tried. `hint` need not be valid."""
    if deadline.passed():
        return Answer()
    reduced = domains(problem)
    ahead = tuple(index for index, task in enumerate(problem.tasks) if task.fact is None)
    if hopeless := [task for task in ahead if not reduced.starts[task]]:
        return Answer(blamed=(hopeless[0],))
    if all(hint := fit(problem, deadline, start=hint, steps=_GLANCE_STEPS)):
        return Answer(hint)
    if blamed := overloaded(problem, reduced, deadline):
        return Answer(blamed=tuple(blamed))
    if not effort:
        return Answer()
    if (found := search(problem, hint, deadline, effort)) is not None:
        return Answer(found)
    model = _model(problem, reduced)
    status, solver = solve(model.model, deadline.within(_SOLVER_SECONDS * effort), cp_model_probing_level=0)
    if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return Answer(model.read(solver))
    return Answer(blamed=ahead if status == cp_model.INFEASIBLE else ())


def search(problem: Problem, hint: Schedule, deadline: Deadline, effort: int) -> Schedule | None:
    """A schedule that does every task. Finding none proves nothing."""
    if deadline.passed():
        return None
    found = fit(problem, deadline, seed=effort, start=hint, steps=_STEPS * effort or _GLANCE_STEPS)
    return found if all(found) else None


def _model(problem: Problem, reduced: Domains) -> ScheduleModel:
    model = ScheduleModel(problem, reduced)
    model.model.add_bool_and(model.done.values())
    return model
