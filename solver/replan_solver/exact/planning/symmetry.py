"""Leaves out of a model the plans that differ from another only in the names of the teams."""

from dataclasses import replace

from replan_solver.exact.planning.book import Shift
from replan_solver.model.spans import subtract
from replan_solver.rules.domains import Domains, Starts


def without_symmetry(shift: Shift, count: int) -> Domains:
    """Equivalent teams are taken in order by the longest jobs, so the nth longest is on one of the first n."""
    teams = _sufficient_teams(shift, count)
    places = {team: place for equals in shift.classes for place, team in enumerate(equals) if team in teams}
    jobs = sorted(shift.jobs(shift.starts), key=lambda job: -sum(shift.problem.tasks[task].duration for task in job))
    starts: list[dict[int, Starts]] = [{} for _ in shift.facts]
    for rank, job in enumerate(jobs):
        for task in job:
            able = shift.domains.starts[task]
            starts[task] = {team: able[team] for team, place in places.items() if place <= rank and team in able}
    return replace(shift.domains, starts=tuple(starts))


def _sufficient_teams(shift: Shift, count: int) -> set[int]:
    """Those that can match every plan of `count` teams: a team is left out if enough others outdo it."""
    idle = {teams[0]: teams for teams in shift.classes if teams[0] not in shift.worked}
    starts = {team: [shift.domains.starts[task].get(team, ()) for task in shift.starts] for team in idle}

    def outdoes(one: int, other: int) -> bool:
        pairs = zip(starts[one], starts[other], strict=True)
        return shift.routes[one] == shift.routes[other] and all(a == b or not subtract(b, a) for a, b in pairs)

    kept: list[list[int]] = []
    for team in sorted(idle, key=lambda team: -sum(end - start for own in starts[team] for start, end in own)):
        better = sum(len(others) for others in kept if outdoes(others[0], team))
        if (room := count - len(shift.worked) - better) > 0:
            kept.append(idle[team][:room])
    return set(shift.worked).union(*kept)
