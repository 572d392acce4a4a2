"""Matches tasks that run at one moment to teams, and reads a conflict off a failure (Hall's theorem)."""

from collections.abc import Iterable, Mapping


def unmatchable(tasks: Iterable[int], able: Mapping[int, frozenset[int]]) -> list[int]:
    """Tasks that have one able team too few between them, and enough without any one. Empty if there are none.

    The choosiest tasks are matched first, which keeps the set small.
    """
    holder: dict[int, int] = {}
    held: dict[int, int] = {}
    for task in sorted(tasks, key=lambda task: len(able[task])):
        reached = [task]
        asked_by: dict[int, int] = {}
        for seeker in reached:
            if free := able[seeker].difference(holder):
                team: int | None = min(free)
                while team is not None:
                    holder[team], held[seeker], team = seeker, team, held.get(seeker)
                    seeker = seeker if team is None else asked_by[team]
                break
            for taken in able[seeker].difference(asked_by):
                asked_by[taken] = seeker
                reached.append(holder[taken])
        else:
            return reached
    return []
