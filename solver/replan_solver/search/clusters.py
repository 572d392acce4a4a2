"""Divides a large site's teams into clusters: sets of teams whose work is tied together.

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
"""The share of all ties that must lie inside the clusters. Where they cross at random, those only hide free teams."""


def clusters(rules: Outline, teams: Sequence[int]) -> list[list[int]]:
    """Joins the teams with the most ties first. Clusters that stay small join their neighbours in the roster."""
    if len(teams) <= _UNDIVIDED:
        return [list(teams)]
    cluster = {team: [team] for team in teams}

    def join(one: int, other: int) -> None:
        if cluster[one] is not cluster[other] and len(cluster[one]) + len(cluster[other]) <= _LARGEST:
            joined = sorted(cluster[one] + cluster[other])
            cluster.update(dict.fromkeys(joined, joined))

    ties = Counter(pair for pair in _ties(rules) if pair[0] != pair[1] and cluster.keys() >= set(pair))
    for pair, _ in ties.most_common():
        join(*pair)
    for one, other in pairwise(sorted(teams)):
        if min(len(cluster[one]), len(cluster[other])) < _SMALLEST:
            join(one, other)
    if sum(count for (one, other), count in ties.items() if cluster[one] is cluster[other]) <= _INSIDE * ties.total():
        return [list(teams)]
    return [members for team, members in cluster.items() if team == members[0]]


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
