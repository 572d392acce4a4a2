"""One attempt at a question: the pooled program on the troubled part of the schedule, then CP-SAT on what it leaves."""

import math
from bisect import bisect_right
from dataclasses import dataclass, replace
from typing import Any

from ortools.sat.python import cp_model

from replan_solver.deadline import Deadline
from replan_solver.measures import Measure
from replan_solver.problem import Schedule
from replan_solver.repair.proof.objectives import RepairModel
from replan_solver.repair.proof.pooled import Pooled
from replan_solver.repair.proof.question import Objective, Part, Question, narrowed, part_of
from replan_solver.rules import cpsat
from replan_solver.rules.check import check
from replan_solver.rules.domains import Outline
from replan_solver.spans import FOREVER, Span, merge

_MARGIN = 45
"""Minutes around the trouble that the narrowest part takes in."""
_CORE: dict[str, Any] = {
    "optimize_with_core": True,
    "cp_model_probing_level": 0,
    "symmetry_level": 0,
    "linearization_level": 0,
    "max_presolve_iterations": 1,
}


@dataclass(frozen=True, slots=True)
class Answer:
    bound: int = 0
    better: Schedule | None = None
    too_narrow: bool = False
    """The part has a better schedule, but the rest of the tasks stand in its way."""


def attempt(rules: Outline, question: Question, known: Schedule, width: int, deadline: Deadline) -> Answer:
    """`known` is the schedule to beat. Each step of `width` doubles the margin of the part."""
    part = part_of(rules, _troubled(rules, question, known, _MARGIN << width), question.box)
    part, bound = _relax(part, question, deadline)
    if bound >= question.value or deadline.passed():
        return Answer(bound)
    answer = _search(part, question, known, bound, deadline)
    return answer


def _troubled(rules: Outline, question: Question, known: Schedule, margin: int) -> list[int]:
    """The tasks near those that count in the question."""
    problem = rules.problem
    only_dropped = question.goal is Measure.DROPPED or not isinstance(question.goal, Measure)
    spans, trouble = {}, []
    for index, (task, slot, old) in enumerate(zip(problem.tasks, known, problem.accepted, strict=True)):
        if task.fact is None:
            spans[index] = task.span((slot or old).start if slot or old else task.planned)
            if slot is None:
                trouble.append(Span(spans[index].start - 2 * margin, spans[index].end + 2 * margin))
            elif old and slot != old and not only_dropped:
                trouble.append(Span(spans[index].start - margin, spans[index].end + margin))
    near = merge(trouble)
    ends = [span.end for span in near]
    return [
        i for i, span in spans.items() if (at := bisect_right(ends, span.start)) < len(near) and near[at].overlaps(span)
    ]


def _relax(part: Part, question: Question, deadline: Deadline) -> tuple[Part, int]:
    """The pooled bound on the goal, and the part without the starts that its dual values rule out."""
    box = question.box
    linear = [name for name in box if name not in (Measure.REALLOCATED, Measure.MAX_SHIFT)]
    if Measure.REALLOCATED in box and next(name for name in box if isinstance(name, Measure)) is Measure.REALLOCATED:
        return part, 0
    goal: Objective = Measure.TOTAL_SHIFT if Measure.TOTAL_SHIFT in box else linear[-1]
    pooled = Pooled(part)
    relaxed = pooled.solve(goal, {name: box[name] for name in linear if name != goal}, deadline)
    if relaxed is None:
        return part, 0
    if relaxed.bound > box[goal] or relaxed.penalties is None:
        return part, question.value if relaxed.bound > box[goal] else 0
    kept = relaxed.value + relaxed.penalties <= box[goal] + 1e-4
    starts = list(part.domains.starts)
    for task, columns in pooled.columns.items():
        minutes = pooled.start[columns[kept[columns]]].tolist()
        starts[task] = narrowed(starts[task], merge(Span(minute, minute + 1) for minute in minutes))
    return replace(
        part, domains=replace(part.domains, starts=tuple(starts))
    ), relaxed.bound if goal == question.goal else 0


def _search(part: Part, question: Question, known: Schedule, bound: int, deadline: Deadline) -> Answer:
    model = RepairModel(part)
    for name, limit in question.box.items():
        model.model.add(model.objective(name) <= limit)
    model.model.minimize(model.objective(question.goal))
    status, solver = cpsat.solve(model.model, deadline, **_CORE)
    if status == cp_model.INFEASIBLE:
        return Answer(FOREVER)
    bound = max(bound, math.ceil(solver.best_objective_bound - 1e-6))
    if status == cp_model.UNKNOWN:
        return Answer(bound)
    found, inside = model.read(solver), set(part.tasks)
    whole = tuple(found[task] if task in inside else slot for task, slot in enumerate(known))
    return Answer(bound, too_narrow=True) if check(part.problem, whole) else Answer(bound, whole)
