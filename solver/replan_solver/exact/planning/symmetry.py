"""Leaves out of a model the plans that differ from another only in the names of the teams."""

from collections.abc import Collection
from dataclasses import replace

from replan_solver.exact.planning.book import Shift
from replan_solver.model.spans import subtract
from replan_solver.rules.domains import Domains, Starts


def sufficient_teams(shift: Shift, count: int) -> list[int]:
    """Teams with which every plan of `count` teams has a twin: a team is left out if enough others outdo it."""
    offers = {
        team: [shift.domains.starts[t].get(team, ()) for t in shift.starts] for teams in shift.classes for team in teams
    }
    minutes = {team: sum(span.end - span.start for starts in offers[team] for span in starts) for team in offers}
    kept: list[list[int]] = []
    for teams in sorted(
        (teams for teams in shift.classes if teams[0] not in shift.worked), key=lambda c: -minutes[c[0]]
    ):
        better = sum(len(others) for others in kept if all(map(_holds, offers[others[0]], offers[teams[0]])))
        if (room := count - len(shift.worked) - better) > 0:
            kept.append(teams[:room])
    return sorted([*shift.worked, *(team for teams in kept for team in teams)])


def without_twins(shift: Shift, teams: Collection[int]) -> Domains:
    """Equivalent teams are taken in order by the longest jobs, so the nth longest is on one of the first n."""
    places = {team: place for equals in shift.classes for place, team in enumerate(equals) if team in teams}
    jobs = sorted(shift.jobs(shift.starts), key=lambda job: -sum(shift.problem.tasks[task].duration for task in job))
    starts: list[dict[int, Starts]] = [{} for _ in shift.facts]
    for rank, job in enumerate(jobs):
        for task in job:
            offers = shift.domains.starts[task]
            starts[task] = {team: offers[team] for team, place in places.items() if place <= rank and team in offers}
    return replace(shift.domains, starts=tuple(starts))


def _holds(starts: Starts, others: Starts) -> bool:
    return starts == others or not subtract(others, starts)
