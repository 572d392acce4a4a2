"""Makes travel matrices from coordinates, joins them, and cuts them down."""

from collections.abc import Collection, Sequence
from math import asin, ceil, cos, dist, radians, sin
from typing import TYPE_CHECKING

from replan_handlers.state.travel import Matrix
from replan_schemas.base import MAX_MINUTES
from replan_schemas.plans import Location

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

_EARTH = 6_371_000
"""Its radius in metres."""
_ROUNDING = 1e-6
"""Minutes that are put down to floating point, and not rounded up."""


def point_of(location: Location) -> tuple[float, ...]:
    if location.latitude is not None and location.longitude is not None:
        north, east = radians(location.latitude), radians(location.longitude)
        point = (cos(north) * cos(east), cos(north) * sin(east), sin(north))
        return tuple(round(_EARTH * axis, 3) for axis in point)
    return () if location.x is None or location.y is None else (location.x, location.y)


def minutes_between(points: Sequence[tuple[float, ...]], speed: float) -> list[list[int]]:
    """In a straight line, or along the earth's surface. `speed` is in kilometres an hour."""
    pace, rows = 60 / (1000 * speed), list[list[int]]()
    for source in points:
        metres = [dist(source, target) for target in points[len(rows) :]]
        if len(source) == 3:
            metres = [2 * _EARTH * asin(min(1, chord / (2 * _EARTH))) for chord in metres]
        rows.append([row[len(rows)] for row in rows] + [ceil(way * pace - _ROUNDING) for way in metres])
    return rows


def joined(old: Matrix, new: Matrix, stamp: int | None) -> Matrix:
    """`new`, and what only `old` has. Times in `old` that are newer than `stamp` stand.

    The way between locations that no matrix has together leads through one that both have. Where they have none in
    common, it takes the longest time in either.
    """
    newer = [] if stamp is None else [name for name in new.locations if _stamp(old, name) > stamp]
    if not newer and old.index.keys() <= new.index.keys():
        return new
    import numpy as np  # Most sites never get here, and the daemon starts sooner without it.

    before, after = _array(old), _array(new)
    if newer:
        mine, theirs = ([matrix.index[name] for name in newer] for matrix in (new, old))
        after[np.ix_(mine, mine)] = before[np.ix_(theirs, theirs)]
    rest = [row for row, name in enumerate(old.locations) if name not in new.index]
    shared = {new.index[name]: row for row, name in enumerate(old.locations) if name in new.index}
    out = np.full((len(rest), len(after)), MAX_MINUTES if shared else max(before.max(), after.max()))
    back = out.T.copy()
    if len(shared) < len(after):
        for via, row in shared.items():
            np.minimum(out, before[rest, row][:, None] + after[via], out=out)
            np.minimum(back, after[:, via][:, None] + before[row, rest], out=back)
    for via, row in shared.items():
        out[:, via], back[via] = before[rest, row], before[row, rest]
    cells = np.block([[after, back], [out, before[np.ix_(rest, rest)]]]).astype("<u2").tobytes()
    names = (*new.locations, *(old.locations[row] for row in rest))
    return Matrix(names, tuple(max(_stamp(old, name), _stamp(new, name)) for name in names), cells)


def within(matrix: Matrix, locations: Collection[str]) -> Matrix:
    kept = [row for row, name in enumerate(matrix.locations) if name in locations]
    if len(kept) == len(matrix.locations):
        return matrix
    rows = ([minutes[column] for column in kept] for minutes in map(matrix.rows.__getitem__, kept))
    return Matrix.of((matrix.locations[row] for row in kept), (matrix.stamps[row] for row in kept), rows)


def _stamp(matrix: Matrix, location: str) -> int:
    return matrix.stamps[matrix.index[location]] if location in matrix.index else 0


def _array(matrix: Matrix) -> "NDArray[np.int32]":
    import numpy as np

    return np.frombuffer(matrix.cells, "<u2").reshape(len(matrix.locations), -1).astype(np.int32)
