"""The columns of the pooled program: each task's starts, singly or in ranges, with the teams that can take them."""

from collections import defaultdict
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from replan_solver.exact.relaxation import Relaxation
from replan_solver.rules.domains import allows
from replan_solver.rules.links import precedences

Ints = NDArray[np.int64]
_MOST_COLUMNS = 60_000
_FINE_MINUTES = 32
"""Of lateness. Beyond them, a column stands for ever more starts."""


class Columns:
    """Column by column, in the order of tasks and then of time. One stands for the starts from `first` to `last`, and
    uses only what they all use."""

    def __init__(self, relaxation: Relaxation, *, packed: bool = False) -> None:
        """`packed` leaves only the starts of schedules in which no task could start sooner."""
        tasks, kinds = relaxation.problem.tasks, dict[frozenset[int], int]()
        pieces = []
        for task in relaxation.tasks:
            alike = defaultdict(list)
            for team, starts in relaxation.domains.starts[task].items():
                alike[starts].append(team)
            for begin, end in pairwise(sorted({edge for starts in alike for span in starts for edge in span})):
                if teams := frozenset().union(*(own for starts, own in alike.items() if allows(starts, begin))):
                    pieces.append((task, begin, end, kinds.setdefault(teams, len(kinds))))
        of, low, high, kind = np.array(pieces, np.int64).reshape(-1, 4).T
        self.teams = list(kinds)
        """By kind."""
        on_time = np.array([tasks[task].last_on_time for task in of], np.int64)
        step = 1 + int((np.minimum(high, on_time + 4 * _FINE_MINUTES) - low).clip(0).sum()) // _MOST_COLUMNS
        # Minutes as the bits of an integer would outgrow memory on a horizon of years.
        packed = packed and len(low) > 0 and high.max() - low.min() < _MOST_COLUMNS and step == 1
        counts = -((low - high) // step)
        piece = np.repeat(np.arange(len(low)), counts)
        place = np.arange(len(piece)) - np.repeat(counts.cumsum() - counts, counts)
        first = low[piece] + step * place
        late = (first - on_time[piece]).clip(0) // _FINE_MINUTES
        kept = _packed(relaxation, pieces, of[piece], first) if packed else place % (1 << np.frexp(late)[1]) == 0
        piece, self.first = piece[kept], first[kept]
        following = np.where(np.diff(piece, append=-1) == 0, np.roll(self.first, -1), high[piece])
        self.last = self.first if packed else following - 1
        self.task, self.kind = of[piece], kind[piece]
        self.end = self.first + np.array([task.duration for task in tasks], np.int64)[self.task]
        edges = self.task.searchsorted([*relaxation.tasks, len(tasks)])
        self.of = {task: np.arange(*own) for task, own in zip(relaxation.tasks, pairwise(edges), strict=True)}


def _packed(
    relaxation: Relaxation, pieces: list[tuple[int, int, int, int]], task: Ints, start: Ints
) -> NDArray[np.bool_]:
    """A task that cannot start sooner starts as its window, a team or a vehicle opens, as another task ends, or as
    a link lets it."""
    problem, domains, origin, size = relaxation.problem, relaxation.domains, int(start.min()), int(np.ptp(start)) + 1
    # Sets of minutes are the bits of an integer, counted from `origin`.
    allowed, found = [0] * len(problem.tasks), [0] * len(problem.tasks)
    for index, low, high, _ in pieces:
        allowed[index] |= ((1 << (high - low)) - 1) << (low - origin)
    for index in relaxation.tasks:
        found[index] = sum(
            {1 << span.start - origin for starts in set(domains.starts[index].values()) for span in starts}
        )
    freed = {span.end - origin for pool in domains.pools for span, _ in pool.taken}
    ends, known = sum(1 << minute for minute in freed if 0 <= minute < size), None
    lags = [lag for lag in precedences(problem, domains.links) if abs(lag[2]) < size]
    while (ends, found) != known:
        known = ends, found.copy()
        for index in relaxation.tasks:
            found[index] |= ends & allowed[index]
            ends |= found[index] << min(problem.tasks[index].duration, size)
        for before, after, lag in lags:
            found[after] |= (found[before] << lag if lag > 0 else found[before] >> -lag) & allowed[after]
    rows = b"".join(found[index].to_bytes(size // 8 + 1, "little") for index in relaxation.tasks)
    bits = np.frombuffer(rows, np.uint8).reshape(len(relaxation.tasks), -1)
    return np.asarray(
        bits[np.searchsorted(relaxation.tasks, task), (start - origin) // 8] >> (start - origin) % 8 & 1, bool
    )
