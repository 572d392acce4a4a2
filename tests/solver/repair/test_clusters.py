"""Sites with so many teams that the search divides them."""

from dataclasses import replace

import pytest

from benchmarks.repair.scale import COPIES, more_teams
from replan_solver.generate.shift import generate_shift
from replan_solver.model.measures import measure
from replan_solver.model.problem import Link, Outage, Problem, Slot, Task, Team
from replan_solver.model.repairs import RepairOptions
from replan_solver.model.spans import Span
from replan_solver.repair.solve import repair
from replan_solver.rules.check import check
from replan_solver.rules.domains import outline
from replan_solver.rules.fallback import drop_hit
from replan_solver.search.clusters import clusters
from tests.solver.repair.test_repair import ample, disrupted

TEAMS = 40


def linked(pairs):
    """Each team has an early and a late task. A pair links one's early task to the other's late one."""
    teams = tuple(Team(str(n), str(n), (Span(0, 200),)) for n in range(TEAMS))
    slots = tuple(Slot(team, start) for start in (0, 100) for team in range(TEAMS))
    tasks = tuple(
        Task(str(slot), "task", 30, slot.start, slot.start, slot.start, frozenset(range(TEAMS))) for slot in slots
    )
    return Problem(teams, tasks, slots, tuple(Link(one, TEAMS + other) for one, other in pairs))


def clusters_of(problem):
    return clusters(outline(problem), range(len(problem.teams)))


def test_teams_whose_tasks_are_linked_share_a_cluster_wherever_they_stand_in_the_roster():
    problem = linked((team, team + 4) for team in range(TEAMS - 4))
    assert clusters_of(problem) == [list(range(first, TEAMS, 4)) for first in range(4)]


@pytest.mark.parametrize("pairs", [[], [(one, other) for one in range(TEAMS) for other in range(TEAMS)]])
def test_a_site_whose_links_show_no_clusters_is_not_divided(pairs):
    assert clusters_of(linked(pairs)) == [list(range(TEAMS))]


@pytest.mark.parametrize("away", [range(0, TEAMS, 4), range(0, 20, 4)])
def test_other_clusters_take_over_what_a_cluster_cannot_do(away):
    """The first cluster is away in whole or in part, and only a team of the second is idle for each of its tasks."""
    problem = linked((team, team + 4) for team in range(TEAMS - 4))
    teams = [replace(team, outages=(Outage(Span(0, 50)),) * (n in away)) for n, team in enumerate(problem.teams)]
    tasks, accepted = list(problem.tasks), list(problem.accepted)
    for idle in (team + 1 for team in away):
        tasks[idle], accepted[idle] = replace(tasks[idle], earliest=50, latest=50, planned=50), Slot(idle, 50)
    problem = replace(problem, teams=tuple(teams), tasks=tuple(tasks), accepted=tuple(accepted))

    assert len(clusters_of(problem)) == 4
    for found in repair(problem, RepairOptions(steps=40_000), ample()).alternatives:
        assert found.measures.dropped == 0


def test_clusters_that_share_their_vehicles_get_valid_repairs():
    problem = more_teams(disrupted(2))
    assert len(clusters_of(more_teams(generate_shift(2)))) >= COPIES / 2
    for found in repair(problem, RepairOptions(steps=20_000), ample()).alternatives:
        assert not check(problem, found.schedule)
        assert found.measures.loss < measure(problem, drop_hit(problem)).loss
