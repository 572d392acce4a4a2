import random

import pytest

from replan_handlers.checking.recheck import recheck
from replan_handlers.convert import plan_of
from replan_handlers.state.problem import problem_of
from replan_solver.generate.shift import generate_shift
from replan_solver.rules.check import check
from replan_solver.rules.fallback import with_facts
from replan_solver.rules.violations import Rule
from tests.handlers.site.driver import Site


@pytest.mark.parametrize("travel", [False, True])
def test_checking_only_what_can_be_affected_finds_what_the_full_check_finds(travel):
    met = set()
    for seed in range(12):
        rng, shift, site = random.Random(seed), generate_shift(seed, tasks=50, travel=travel), Site()
        site.take(plan_of(shift, "plant"))
        for minute in range(0, 300, 5):
            now, soon, later = (shift.timeline.at(minute + ahead).isoformat() for ahead in (0, rng.randint(0, 90), 100))
            span = {"disruption": str(rng.randrange(8)), "start": soon, "end": later}
            name, team = rng.choice(shift.tasks).id, rng.choice(shift.teams).id
            kind, fields = rng.choice(
                [
                    ("team.away", {"team": team, **span}),
                    ("vehicle.breakdown", {"vehicle": rng.choice(shift.vehicles).id, **span}),
                    ("weather.closure", {"location": rng.choice(shift.locations).id, **span}),
                    ("task.changed", {"task": name, "duration": rng.randint(5, 60)}),
                    ("task.changed", {"task": name, "vehicles": rng.choice(shift.vehicles).id}),
                    ("task.changed", {"task": name, "locations": rng.choice(shift.locations).id}),
                    ("task.started", {"task": name, "team": team}),
                    ("task.finished", {"task": name}),
                    ("task.delayed", {"task": name, "until": soon}),
                ]
            )
            site.send(kind, time=now, **fields)
            if rng.random() < 0.7:
                # With few tasks hit, the next check is of a part.
                site.decide("edit", changes=[{"task": hit, "drop": True} for hit in site.hit or [name]])
            problem = problem_of(site.state)
            schedule = with_facts(problem, problem.accepted)
            expected = check(problem, schedule)
            assert recheck(site.state, problem, schedule) == expected
            met.update(violation.rule for violation in expected)
    assert met >= {Rule.VEHICLES, Rule.ONE_TASK_AT_A_TIME, Rule.SAME_TEAM, Rule.AFTER, Rule.TEAM_OUTAGE, Rule.CLOSURE}
    assert not travel or met >= {Rule.TRAVEL, Rule.TIMED_LINK}
