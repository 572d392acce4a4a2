"""Finds the conflicts at fixed starts: by counting teams and vehicles first, and with a solver for what is left."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from functools import partial
from heapq import heapify, heappop, heappush
from itertools import takewhile

from replan_solver.deadline import Deadline
from replan_solver.explain.allocation import can_allocate, only_overlaps_matter, short_of_teams, unmatchable
from replan_solver.explain.minimal import Holds, minimise
from replan_solver.rules.fixed import FixedStarts
from replan_solver.rules.links import with_dependants


@dataclass(frozen=True, slots=True)
class Conflict:
    """Tasks that no schedule does all of."""

    tasks: tuple[int, ...]
    minimal: bool
    smallest: bool = False


class Undecided(Exception):
    """The time ran out before it was known whether there is a further conflict."""


def conflicts(fixed: FixedStarts, deadline: Deadline) -> Iterator[Conflict]:
    """Conflicts that share no task, the small ones first, until the other tasks can be allocated.

    The tasks that need a conflict's task are set aside with it: they fail for the same reason.
    """
    left = set(fixed.spans)
    for suspects in _counted(fixed, left, deadline):
        yield (found := tighten(fixed, suspects, deadline))
        left -= with_dependants(found.tasks, fixed.needs)
    while (holds := None if deadline.passed() else can_allocate(fixed, left, deadline)) is False:
        yield (found := _searched(fixed, left, deadline))
        left -= with_dependants(found.tasks, fixed.needs)
    if holds is None:
        raise Undecided


def tighten(fixed: FixedStarts, suspects: Collection[int], deadline: Deadline, stride: int = 1) -> Conflict:
    """Groups, links and vehicles can make a part of a count's tasks a conflict by itself."""
    tasks, minimal = list(suspects), True
    if not _only_too_many(fixed, set(suspects)):
        tasks, minimal = minimise(tasks, partial(can_allocate, fixed, deadline=deadline), deadline, stride)
    alone = len(tasks) == 1
    return Conflict(tuple(sorted(tasks, key=lambda task: (fixed.spans[task], task))), minimal or alone, alone)


def _only_too_many(fixed: FixedStarts, tasks: set[int]) -> bool:
    """Whether Hall's theorem alone shows the conflict to be minimal, since no other rule ties its tasks."""
    ties = (*fixed.groups, *(link[:2] for link in fixed.clashes))
    return (
        only_overlaps_matter(fixed)
        and not any(link.second in tasks for link in fixed.needs)
        and all(len(tasks.intersection(tie)) < 2 for tie in ties)
        and len(fixed.cliques(tasks)) == 1
        and len(unmatchable(tasks, fixed.able)) == len(tasks)
        and not any(fixed.shortages(tasks))
    )


def _counted(fixed: FixedStarts, left: set[int], deadline: Deadline) -> Iterator[list[int]]:
    """Sets of tasks in `left` that are plainly too many. The caller takes tasks out of `left` between them."""
    yield from ([task] for task, teams in fixed.able.items() if not teams and task in left)
    pairs = ([link.first, link.second] for link in fixed.clashes)
    yield from (pair for pair in pairs if left.issuperset(pair))

    def too_many(clique: tuple[int, ...]) -> list[int]:
        return short_of_teams(fixed, left.intersection(clique), fixed.able)

    def short_of_vehicles(users: list[int]) -> list[int]:
        return next(fixed.shortages(left.intersection(users)), [])

    counts: list[Callable[[], list[int]]] = [partial(too_many, clique) for clique in fixed.cliques(left)]
    counts += [partial(short_of_vehicles, users) for users in fixed.shortages(left)]
    in_time = takewhile(lambda _: not deadline.passed(), enumerate(counts))
    queue = [(len(tasks), number, tasks) for number, count in in_time if (tasks := count())]
    heapify(queue)
    while queue:
        _, number, tasks = heappop(queue)
        if left.issuperset(tasks):
            yield tasks
        if deadline.passed():
            raise Undecided
        if tasks := counts[number]():
            heappush(queue, (len(tasks), number, tasks))


def _searched(fixed: FixedStarts, left: Collection[int], deadline: Deadline) -> Conflict:
    """Finds the first task at which the day goes wrong, and leaves out the tasks furthest from it first."""
    by_start = [task for task in fixed.spans if task in left]
    holds, fails = 0, len(by_start)
    while fails - holds > 1 and not deadline.passed():
        middle = (holds + fails) // 2
        answer: Holds = can_allocate(fixed, by_start[:middle], deadline)
        holds, fails = (holds, middle) if answer is False else (middle, fails)
    last = by_start[fails - 1]
    mates = next((group for group in fixed.groups if last in group), (last,))

    def distance(task: int) -> int:
        span = fixed.spans[task]
        return min(max(span.start - fixed.spans[m].end, fixed.spans[m].start - span.end) for m in mates)

    found = tighten(fixed, sorted(by_start[:fails], key=distance, reverse=True), deadline, stride=fails // 2 or 1)
    if not found.minimal and deadline.passed():
        # What is left of a search cut short can be most of the day, which tells a planner nothing.
        raise Undecided
    return found
