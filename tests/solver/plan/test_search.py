from dataclasses import replace
from random import Random

import pytest

from replan_solver.exact.planning.book import Shift
from replan_solver.generate.disruptions import Kind, advance, disrupt
from replan_solver.generate.shift import generate_shift
from replan_solver.model.measures import loads
from replan_solver.model.plans import Mode
from replan_solver.model.problem import Link, Slot
from replan_solver.model.spans import Span
from replan_solver.plan.search.chains import Chains
from replan_solver.plan.search.retime import Timing
from replan_solver.plan.search.squeeze import Squeeze
from replan_solver.rules.check import check
from replan_solver.rules.fallback import drop_hit
from replan_solver.rules.violations import Rule
from tests.solver.plan.truth import seconds, shift_of


def troubled(seed):
    problem = advance(generate_shift(seed, tasks=50, pins=3), 60, notice=10)
    for kind in (Kind.FEW, Kind.CLOSURE, Kind.BREAKDOWN):
        problem = disrupt(problem, kind, seed)
    shift = Shift.of(problem, Mode.SCHEDULE)
    return shift, drop_hit(shift.problem)


@pytest.mark.parametrize("seed", range(4))
def test_swapping_chains_and_moving_starts_keep_every_rule(seed):
    shift, first = troubled(seed)
    rng, schedule = Random(seed), first
    for _ in range(15):
        chains = Chains(shift, schedule, rng)
        chains.relieve(rng.choice(list(chains.held)))
        for _ in range(20):
            chains.share(*rng.sample(list(chains.held), 2), rng.uniform(0, 400))
        assert chains.loads == loads(shift.problem, chains.schedule())
        timing = Timing(shift, chains.schedule())
        timing.part_at(rng.randrange(480))
        schedule = timing.schedule()
        assert not check(shift.problem, schedule)
    assert schedule != first
    assert shift.loss(schedule) == shift.loss(first)


@pytest.mark.parametrize("seed", range(3))
def test_a_squeezed_plan_breaks_no_rule_but_the_vehicle_pools(seed):
    shift, plan = troubled(seed)
    found = Squeeze(shift, plan, range(len(shift.problem.teams)), shift.facts, seed).run(seconds())
    assert shift.loss(found) == shift.loss(plan)
    assert {violation.rule for violation in check(shift.problem, found)} <= {Rule.VEHICLES}


def test_squeezing_fills_a_team_around_its_break_to_the_minute():
    problem = shift_of(
        *[(60, minutes, 60) for minutes in (25, 30, 20, 15, 10)], teams=5, links=(Link(2, 1), Link(4, 0))
    )
    problem = replace(
        problem, teams=(replace(problem.teams[0], hours=(Span(0, 50), Span(60, 110))), *problem.teams[1:])
    )
    shift = Shift.of(problem, Mode.SCHEDULE)
    plan = (Slot(1, 60), Slot(2, 60), Slot(2, 0), Slot(3, 60), Slot(4, 0))
    found = Squeeze(shift, plan, [0], shift.facts, 0).run(seconds())
    assert {slot.team for slot in found} == {0}
    assert not check(problem, found)
