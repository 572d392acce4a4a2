"""One attempt at a question: the pooled program on the troubled part of the schedule, then CP-SAT on what it leaves."""

import math
from bisect import bisect_right
from dataclasses import dataclass, replace
from typing import Any

from ortools.sat.python import cp_model

from replan_solver.deadline import Deadline
from replan_solver.exact import cpsat
from replan_solver.exact.objectives import RepairModel
from replan_solver.exact.pooled import Pooled
from replan_solver.exact.question import Part, Question, counts_drops, narrowed, part_of
from replan_solver.model.measures import Measure
from replan_solver.model.problem import Schedule
from replan_solver.model.spans import FOREVER, Span, merge
from replan_solver.rules.check import check
from replan_solver.rules.domains import Outline

_MARGIN = 45
"""Minutes around the trouble that the narrowest part takes in."""
_MAX_TASKS = 400
_MAX_PAIRS = 5000
"""Of a task and a team. A larger model takes the search's time to build, and proves nothing."""
_LEAN: dict[str, Any] = {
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


def attempt(
    rules: Outline, question: Question, known: Schedule, deadline: Deadline, *, width: int = 0, failures: int = 0
) -> Answer:
    """`known` is the schedule to beat. Each step of `width` doubles the part's margin; failures change the tactic."""
    stretches = _troubled(rules, question, known, _MARGIN << width)
    if sum(map(len, stretches)) > _MAX_TASKS:
        return Answer(_sum_of_bounds(rules, question, stretches, deadline))
    part = part_of(rules, (task for stretch in stretches for task in stretch), question.box)
    part, bound = _relax(part, question, deadline)
    if bound >= question.value or deadline.passed() or sum(map(len, part.domains.starts)) > _MAX_PAIRS:
        return Answer(bound)
    answer = _search(part, question, known, deadline, failures)
    return replace(answer, bound=max(bound, answer.bound))


def _troubled(rules: Outline, question: Question, known: Schedule, margin: int) -> list[list[int]]:
    """The tasks near those that count in the question, by stretch of time."""
    problem = rules.problem
    spans, trouble = {}, []
    for index, (task, slot, old) in enumerate(zip(problem.tasks, known, problem.accepted, strict=True)):
        if task.fact is None:
            span = spans[index] = task.span(place.start if (place := slot or old) else task.planned)
            if slot is None:
                trouble.append(Span(span.start - 2 * margin, span.end + 2 * margin))
            elif old and slot != old and not counts_drops(question.goal):
                trouble.append(Span(span.start - margin, span.end + margin))
    near = merge(trouble)
    ends = [span.end for span in near]
    stretches: list[list[int]] = [[] for _ in near]
    for index, span in spans.items():
        if (at := bisect_right(ends, span.start)) < len(near) and near[at].overlaps(span):
            stretches[at].append(index)
    return stretches


def _sum_of_bounds(rules: Outline, question: Question, stretches: list[list[int]], deadline: Deadline) -> int:
    """For a problem too large to take at once: stretches share no task, so their dropped tasks add up."""
    total = 0
    for tasks in sorted(stretches, key=len) if counts_drops(question.goal) else ():
        if len(tasks) <= _MAX_TASKS and not deadline.passed():
            relaxed = Pooled(part_of(rules, tasks, {})).solve(question.goal, dict(question.limits), deadline)
            total += relaxed.bound if relaxed else 0
    return total


def _relax(part: Part, question: Question, deadline: Deadline) -> tuple[Part, int]:
    """The pooled bound on the goal, and the part without the starts that its dual values rule out."""
    box = question.box
    if next((name for name in box if not counts_drops(name)), None) is Measure.REALLOCATED:
        return part, 0  # What binds is who does what, and pools do not see that.
    linear = [name for name in box if name not in (Measure.REALLOCATED, Measure.MAX_SHIFT)]
    goal = Measure.TOTAL_SHIFT if Measure.TOTAL_SHIFT in box else linear[-1]
    pooled = Pooled(part)
    relaxed = pooled.solve(goal, {name: box[name] for name in linear if name != goal}, deadline)
    if relaxed is None:
        return part, 0
    if relaxed.bound > box[goal]:
        return part, question.value
    kept = relaxed.value + relaxed.penalties <= box[goal] + 1e-4
    starts = list(part.domains.starts)
    for task, columns in pooled.columns.items():
        minutes = pooled.start[columns[kept[columns]]].tolist()
        starts[task] = narrowed(starts[task], merge(Span(minute, minute + 1) for minute in minutes))
    part = replace(part, domains=replace(part.domains, starts=tuple(starts)))
    return part, relaxed.bound if goal == question.goal else 0


def _search(part: Part, question: Question, known: Schedule, deadline: Deadline, failures: int) -> Answer:
    model = RepairModel(part)
    for name, limit in question.box.items():
        model.model.add(model.objective(name) <= limit)
    model.model.minimize(model.objective(question.goal))
    if question.box.get(Measure.REALLOCATED) != 0:
        model.pool_teams()
    # Cores win on counts of teams and drops, and lose on minutes. The third attempt tries the other way.
    by_cores = (question.goal is Measure.REALLOCATED or counts_drops(question.goal)) != (failures % 3 == 2)
    status, solver = cpsat.solve(model.model, deadline, optimize_with_core=by_cores, random_seed=failures, **_LEAN)
    if status == cp_model.INFEASIBLE:
        return Answer(FOREVER)
    bound = math.ceil(solver.best_objective_bound - 1e-6)
    if status == cp_model.UNKNOWN:
        return Answer(bound)
    found, inside = model.read(solver), set(part.tasks)
    whole = tuple(found[task] if task in inside else slot for task, slot in enumerate(known))
    return Answer(bound, too_narrow=True) if check(part.problem, whole) else Answer(bound, whole)
