"""One attempt at a question: bounds that need no solver, the pooled program on the tasks near those that count, and
then CP-SAT on what it leaves."""

from bisect import bisect_right
from dataclasses import dataclass, replace

from replan_solver.deadline import CancelledError, Deadline
from replan_solver.exact.cpsat import Settings, solve
from replan_solver.exact.ledger import values_of
from replan_solver.exact.model import arcs
from replan_solver.exact.objectives import Measured
from replan_solver.exact.pooled import LINEAR, Pooled
from replan_solver.exact.question import (
    DELAYS,
    OF_THE_WHOLE,
    Question,
    counts_drops,
    needs_all_tasks,
    of_each_term,
    terms_of,
)
from replan_solver.exact.quick import quick_bound
from replan_solver.exact.relaxation import Relaxation
from replan_solver.model.measures import Measure
from replan_solver.model.overtime import overtime_worked
from replan_solver.model.problem import Schedule
from replan_solver.model.spans import Span, merge
from replan_solver.rules.check import check
from replan_solver.rules.domains import Outline

_MARGIN = 45
"""Minutes around the tasks that count, which the narrowest relaxation takes in."""
_MAX_TASKS = 400
_MAX_PAIRS = 5000
"""Of a task and a team. A larger model takes the search's time to build, and proves nothing."""
_MAX_ARCS = 4000
_MAX_CLAUSE_ARCS = 60_000
"""The same for travel, as circuits and as clauses."""
_NARROWING = (*DELAYS[:3], Measure.OVERTIME)
"""A limit of zero on one of these only takes starts away."""


@dataclass(frozen=True, slots=True)
class Answer:
    bound: int = 0
    better: Schedule | None = None
    too_narrow: bool = False
    """The relaxation has a better schedule, but the rest of the tasks stand in its way."""
    hopeless: bool = False
    """The question is too large, so more time would add nothing. That may change with a better known schedule."""


def attempt(
    rules: Outline, question: Question, known: Schedule, deadline: Deadline, *, width: int = 0, failures: int = 0
) -> Answer:
    """`known` is the schedule to beat. Each step of `width` doubles the margin; failures change the tactic."""
    least = quick_bound(rules, question, known)
    try:
        answer = Answer() if least >= question.value else _attempt(rules, question, known, deadline, width, failures)
    except CancelledError:
        answer = Answer()
    bound = min(max(least, answer.bound), question.value)
    return replace(answer, bound=bound, hopeless=answer.hopeless and bound < question.value)


def _attempt(
    rules: Outline, question: Question, known: Schedule, deadline: Deadline, width: int, failures: int
) -> Answer:
    whole = any(map(needs_all_tasks, question.box if width else [question.goal]))
    ahead = [index for index, task in enumerate(rules.problem.tasks) if task.fact is None]
    stretches = [ahead] if whole else _near_what_counts(rules, question, known, _MARGIN << width)
    tasks = [task for stretch in stretches for task in stretch]
    if len(tasks) > _MAX_TASKS:
        return Answer(_sum_of_bounds(rules, question, stretches, deadline), hopeless=not deadline.passed())
    relaxation = Relaxation.of(rules, tasks, question.box)
    size, routes = arcs(rules.problem, relaxation.domains), Measure.TRAVEL in dict(terms_of(question.goal))
    # The pooled program does not see travel. On many stops, it is worth its time only for the dropped tasks.
    if size > (_MAX_ARCS if routes else _MAX_CLAUSE_ARCS) and not counts_drops(question.goal):
        return Answer(hopeless=True)
    relaxation, bound = _pool(relaxation, question, deadline)
    if bound >= question.value or deadline.passed():
        return Answer(bound)
    if sum(map(len, relaxation.domains.starts)) > _MAX_PAIRS or size > _MAX_CLAUSE_ARCS:
        return Answer(bound, hopeless=True)
    problem, relaxed = relaxation.with_short_cuts(always=size > _MAX_ARCS)
    whole = len(tasks) == len(ahead)
    unseen = ({Measure.TRAVEL} if relaxed else set()) if whole else OF_THE_WHOLE
    box = {name: limit for name, limit in question.box.items() if unseen.isdisjoint(dict(terms_of(name)))}
    model = Measured(problem, relaxation.domains, relaxation.tasks, relaxed=relaxed, cancelled=deadline.cancelled)
    for name, limit in box.items():
        model.model.add(model.objective(name) <= limit)
    model.model.minimize(model.objective(question.goal))
    if box.get(Measure.REALLOCATED) != 0:
        model.pool_teams()
    outcome = solve(model.model, deadline, _tactic(question, failures), seed=failures)
    bound = question.value if outcome.infeasible else max(bound, outcome.bound)
    if not outcome.found:
        return Answer(bound)
    found, inside = model.read(outcome.solver), set(tasks)
    merged = tuple(found[task] if task in inside else slot for task, slot in enumerate(known))
    values = values_of(rules.problem, merged)
    if any(values[name] > limit for name, limit in question.box.items()) or check(rules.problem, merged):
        return Answer(bound, too_narrow=not whole, hopeless=whole)
    return Answer(bound, merged)


def _tactic(question: Question, failures: int) -> Settings:
    """The third attempt tries another way."""
    usual = failures % 3 != 2
    if needs_all_tasks(question.goal):
        return Settings.DEFAULT if usual else Settings.LEAN
    counts = counts_drops(question.goal) or question.goal is Measure.REALLOCATED
    return Settings.CORES if counts == usual else Settings.LEAN


def _near_what_counts(rules: Outline, question: Question, known: Schedule, margin: int) -> list[list[int]]:
    """By stretch of time."""
    problem, lateness = rules.problem, not of_each_term(question.box).keys().isdisjoint(DELAYS[:3])
    spans, counting = {}, []
    for index, (task, slot, old) in enumerate(zip(problem.tasks, known, problem.accepted, strict=True)):
        if task.fact is None:
            span = spans[index] = task.span(place.start if (place := slot or old) else task.planned)
            if slot is None:
                counting.append(Span(span.start - 2 * margin, span.end + 2 * margin))
            elif lateness and task.lateness(slot):
                counting.append(Span(task.last_on_time - margin, span.end + margin))
            elif old and slot != old and not counts_drops(question.goal):
                counting.append(Span(span.start - margin, span.end + margin))
    if Measure.OVERTIME in of_each_term(question.box):
        for of, minutes in overtime_worked(problem, known).items():
            counting += [Span(of.span.start - 2 * margin, of.span.end + margin)] * (minutes > 0)
    near = merge(counting)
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
            pooled = Pooled(Relaxation.of(rules, tasks, {}), packed=True)
            prices = pooled.solve(question.goal, dict(question.limits), deadline)
            total += prices.bound if prices else 0
    return total


def _pool(relaxation: Relaxation, question: Question, deadline: Deadline) -> tuple[Relaxation, int]:
    """The pooled bound on the goal, and the relaxation without the starts that its prices rule out."""
    box = question.box
    linear = [name for name in box if counts_drops(name) or any(term in LINEAR for term, _ in terms_of(name))]
    binding = next(
        (name for name, limit in box.items() if not counts_drops(name) and (limit or name not in _NARROWING)), None
    )
    if binding is Measure.REALLOCATED or needs_all_tasks(question.goal) or not linear:
        return relaxation, 0  # What binds is who does what, and pools do not see that.
    goal = Measure.TOTAL_SHIFT if Measure.TOTAL_SHIFT in box else linear[-1]
    pooled = Pooled(relaxation, packed=counts_drops(question.goal) and not relaxation.problem.travel)
    prices = pooled.solve(goal, {name: box[name] for name in linear if name != goal}, deadline)
    if prices is None:
        return relaxation, 0
    if prices.bound > box[goal]:
        return relaxation, question.value
    return pooled.within(prices, box[goal]), prices.bound if goal == question.goal else 0
