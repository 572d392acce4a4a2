"""The fewest tasks to drop so that the rest can be allocated at fixed starts."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

from replan_solver.deadline import Deadline
from replan_solver.explain.allocation import can_allocate, helpers, quick_allocation
from replan_solver.explain.conflicts import Conflict
from replan_solver.model.spans import Span, merge
from replan_solver.rules.fixed import FixedStarts
from replan_solver.rules.links import with_dependants

_MARGINS = (45, 150)
"""Minutes on either side of a conflict."""


@dataclass(frozen=True, slots=True)
class Correction:
    """Without these tasks and same-team groups, the rest can be allocated."""

    tasks: tuple[int, ...]
    groups: tuple[tuple[int, ...], ...] = ()
    minimal: bool = True
    smallest: bool = True


def smallest_correction(fixed: FixedStarts, conflicts: Sequence[Conflict], deadline: Deadline) -> Correction:
    """Of the smallest corrections, one of the lowest priorities. `conflicts` share no task."""
    hopeless = with_dependants((task for task, teams in fixed.able.items() if not teams), fixed.needs)
    tasks = fixed.spans.keys() - hopeless
    crowds = [conflict.tasks for conflict in conflicts if tasks.issuperset(conflict.tasks)]
    done, smallest = _most_done(fixed, tasks, crowds, deadline)
    ranked = len(done) < len(tasks) and len({fixed.problem.tasks[task].rank for task in tasks}) > 1
    if ranked and smallest and not deadline.passed():
        from replan_solver.exact.allocations import Allocations

        done = Allocations(fixed, tasks, deadline.share(0.5)).highest_ranks(done)
    return Correction(tuple(task for task in fixed.spans if task not in done), minimal=smallest, smallest=smallest)


def _most_done(
    fixed: FixedStarts, tasks: set[int], crowds: list[tuple[int, ...]], deadline: Deadline
) -> tuple[set[int], bool]:
    """Each stretch around conflicts, solved alone, loses no more than it must in the whole day.

    So if all that the stretches keep fits together, that is the best answer, at a fraction of the cost.
    """
    best, least = quick_allocation(fixed, tasks), len(crowds)
    if len(tasks) - len(best) <= least or (not crowds and can_allocate(fixed, tasks, deadline)):
        return (best if crowds else tasks), True
    if deadline.passed():
        return best, False
    from replan_solver.exact.allocations import Allocations

    for margin in _MARGINS:
        stretches = list(_stretches(fixed, tasks, crowds, margin))
        if not stretches or max(map(len, stretches)) > 0.6 * len(tasks):
            break
        kept, proved, until = set(tasks), True, deadline.share(0.4)
        for stretch in stretches:
            done, optimal = Allocations(fixed, stretch, until, helpers(fixed, stretch)).most_done()
            kept, proved = kept - (stretch - done), proved and optimal
        least = max(least, len(tasks) - len(kept)) if proved else least
        kept -= with_dependants(tasks - kept, fixed.needs)
        if len(kept) > len(best) and can_allocate(fixed, kept, deadline.share(0.3), alone=True):
            best = kept
        if len(tasks) - len(best) <= least:
            return best, True
    done, optimal = Allocations(fixed, tasks, deadline).most_done(least)
    return max(done, best, key=len), optimal


def _stretches(
    fixed: FixedStarts, tasks: Collection[int], crowds: list[tuple[int, ...]], margin: int
) -> Iterator[set[int]]:
    spans = (fixed.spans[task] for crowd in crowds for task in crowd)
    left = set(tasks)
    for around in merge(Span(start - margin, end + margin) for start, end in spans):
        stretch = {task for task in left if fixed.spans[task].overlaps(around)}
        left -= stretch
        yield stretch
