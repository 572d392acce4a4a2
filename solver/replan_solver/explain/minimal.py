"""Shrinks a set that cannot hold until it holds without any one member."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from replan_solver.deadline import Deadline

T = TypeVar("T")

Holds = bool | None
"""None where the time ran out before the answer was known."""


def minimise(
    members: Sequence[T], holds: Callable[[list[T]], Holds], deadline: Deadline, stride: int = 1
) -> tuple[list[T], bool]:
    """A part of `members` that still cannot hold, and whether it is proved minimal.

    Members are left out from the front, `stride` at a time at first, and more at a time while that succeeds.
    """
    needed: list[T] = []
    rest, proved = list(members), True
    while rest:
        if deadline.passed():
            return needed + rest, False
        stride = min(stride, len(rest))
        answer = holds(needed + rest[stride:])
        if answer is False:
            rest, stride = rest[stride:], stride + (stride + 1) // 2
        elif stride > 1:
            stride //= 2
        else:
            needed.append(rest.pop(0))
            proved &= answer is True
    return needed, proved
