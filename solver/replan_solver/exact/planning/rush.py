"""Proves that so many teams are too few, from the tasks around one busy moment alone."""

from ortools.sat.python import cp_model

from replan_solver.deadline import Deadline
from replan_solver.exact.cpsat import solve
from replan_solver.exact.planning.peak import Peaks
from replan_solver.model.spans import Span


def too_few_around(peaks: Peaks, count: int, minute: int, reach: int, deadline: Deadline) -> bool:
    """Tries ever longer stretches, the first of which reaches so many minutes either way."""
    for _ in range(5):
        verdict = too_few(peaks, count, Span(minute - reach, minute + reach), deadline)
        if verdict is not False:
            return bool(verdict)
        reach += reach // 2 + 1
    return False


def too_few(peaks: Peaks, count: int, rush: Span, deadline: Deadline) -> bool | None:
    """The teams are one pool, as in the paper's relaxation. None where the time ran out."""
    shift, tasks = peaks.shift, peaks.shift.problem.tasks
    model = cp_model.CpModel()
    windows = {task: peaks.windows[task] for task in peaks.near(rush)}
    start = {task: model.new_int_var(window.start, window.end - 1, "") for task, window in windows.items()}
    done = {task: model.new_bool_var("") if task in peaks.droppable else model.new_constant(1) for task in start}
    runs = {t: model.new_optional_fixed_size_interval_var(start[t], tasks[t].duration, done[t], "") for t in start}
    model.add(sum(done.values()) >= len(done) - peaks.spare)
    facts = peaks.busy_with_facts(shift.worked)
    busy = [
        *runs.values(),
        *(model.new_fixed_size_interval_var(span.start, span.end - span.start, "") for span in facts),
    ]
    model.add_cumulative(busy, [1] * len(busy), count)
    for first, second, *_ in shift.domains.links:
        if first in start and second in start:
            model.add(start[first] + tasks[first].duration <= start[second]).only_enforce_if(done[first], done[second])
    for group in shift.domains.groups:
        model.add_no_overlap(runs[task] for task in group if task in runs)
    status, _ = solve(model, deadline, linearization_level=0)
    return None if status == cp_model.UNKNOWN else status == cp_model.INFEASIBLE
