"""Divides a large site's teams into wards: sets of teams whose work is tied together.

Saving a task takes a run of lucky trades among the same few teams. Among a hundred, no two steps would meet.
"""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

from replan_solver.rules.domains import Outline

_UNDIVIDED = 32
_LARGEST = 20
_SMALLEST = 6
"""Teams."""
_INSIDE = 0.8
"""The share of all ties that must lie inside the wards. Where they cross at random, wards only hide free teams."""


def wards(rules: Outline, teams: Sequence[int]) -> list[list[int]]:
    """Joins the teams with the most ties first. Wards that stay small join their neighbours in the roster."""
    if len(teams) <= _UNDIVIDED:
        return [list(teams)]
    ward = {team: [team] for team in teams}

    def join(one: int, other: int) -> None:
        if ward[one] is not ward[other] and len(ward[one]) + len(ward[other]) <= _LARGEST:
            joined = sorted(ward[one] + ward[other])
            ward.update(dict.fromkeys(joined, joined))

    ties = Counter(pair for pair in _ties(rules) if pair[0] != pair[1] and ward.keys() >= set(pair))
    for pair, _ in ties.most_common():
        join(*pair)
    for one, other in pairwise(sorted(teams)):
        if min(len(ward[one]), len(ward[other])) < _SMALLEST:
            join(one, other)
    if sum(count for (one, other), count in ties.items() if ward[one] is ward[other]) <= _INSIDE * ties.total():
        return [list(teams)]
    return [members for team, members in ward.items() if team == members[0]]


def _ties(rules: Outline) -> list[tuple[int, int]]:
    """A pair of teams for each link between their tasks, and for each task of one that few but the other can do."""
    accepted = rules.problem.accepted
    pairs = [
        (a.team, b.team) for first, second, *_ in rules.links if (a := accepted[first]) and (b := accepted[second])
    ]
    working = frozenset(team for team, free in enumerate(rules.free) if free)
    few = {able: sorted(able & working) for able in set(rules.able) if len(able & working) <= _LARGEST}
    for slot, able in zip(accepted, rules.able, strict=True):
        pairs += [(slot.team, other) for other in few.get(able, ())] if slot else ()
    return [(min(pair), max(pair)) for pair in pairs]
