from dataclasses import replace

import pytest

from replan_solver.generate.disruptions import Kind, advance, disrupt, draw
from replan_solver.generate.incidents import Delay, suffer
from replan_solver.generate.shift import generate_shift
from replan_solver.model.spans import Span
from replan_solver.rules.check import check
from replan_solver.rules.fallback import drop_hit
from replan_solver.rules.violations import Rule

SHIFT = generate_shift(1)
SHORT = {15, 30, 60, 120}


@pytest.mark.parametrize(
    ("kind", "outages", "teams", "minutes"),
    [
        (Kind.FEW, range(1, 3), range(1, 5), SHORT),
        (Kind.LONG, range(1, 4), [1], {120, 240, 360}),
        (Kind.MANY, range(5, 11), range(1, 9), SHORT),
        (Kind.MANY_TEAMS, [1], range(4, 9), SHORT),
        (Kind.ALL_TEAMS, [1], [8], SHORT),
    ],
)
def test_absences_have_the_papers_sizes(kind, outages, teams, minutes):
    draws = [draw(SHIFT, kind, seed) for seed in range(100)]
    absences = [absence for disruptions in draws for absence in disruptions]
    assert {len(disruptions) for disruptions in draws} == set(outages)
    assert {len(absence.teams) for absence in absences} == set(teams)
    assert {absence.outage.span.end - absence.outage.span.start for absence in absences} == minutes
    assert not any(SHIFT.teams[team].reserve for absence in absences for team in absence.teams)


@pytest.mark.parametrize(("kind", "count"), [(Kind.ONE_DROPPED, 1), (Kind.TWO_DROPPED, 2)])
def test_a_dropped_team_is_out_for_every_window(kind, count):
    (absence,) = draw(SHIFT, kind, 3)
    assert len(absence.teams) == count
    assert all(absence.outage.span.covers(Span(t.earliest, t.latest + t.duration)) for t in SHIFT.tasks)


def test_a_late_task_moves_with_its_part_and_cannot_start_sooner():
    late = disrupt(SHIFT, Kind.DELAY, 2)
    moved = [index for index, task in enumerate(late.tasks) if task != SHIFT.tasks[index]]
    assert moved
    for index in moved:
        task = late.tasks[index]
        assert SHIFT.accepted[index].start < late.accepted[index].start == task.earliest <= task.latest


@pytest.mark.parametrize("equipment", [True, False])
@pytest.mark.parametrize(
    ("kind", "rules"), [(Kind.CLOSURE, {Rule.CLOSURE}), (Kind.BREAKDOWN, {Rule.VEHICLES, Rule.TEAM_OUTAGE})]
)
def test_closures_and_breakdowns_bite_with_or_without_equipment(kind, rules, equipment):
    shift = generate_shift(1, equipment=equipment)
    problems = [disrupt(shift, kind, seed) for seed in range(20)]
    broken = [{violation.rule for violation in check(problem, problem.accepted)} for problem in problems]
    assert set().union(*broken) <= rules
    assert sum(map(bool, broken)) >= 15


@pytest.mark.parametrize("kind", Kind)
def test_a_seed_repeats_its_disruption(kind):
    assert disrupt(SHIFT, kind, 5) == disrupt(SHIFT, kind.value, 5) != SHIFT


@pytest.mark.parametrize("kind", Kind)
def test_nothing_strikes_in_the_past(kind):
    midday = advance(SHIFT, 200, notice=10)
    for seed in range(10):
        for disruption in draw(midday, kind, seed):
            assert (disruption.start if kind is Kind.DELAY else disruption.outage.span.start) >= 210
    hit = disrupt(midday, kind, 0)
    assert check(hit, drop_hit(hit)) == []


@pytest.mark.parametrize("kind", Kind)
def test_a_plant_with_travel_is_sound_at_midday_until_it_is_disrupted(kind):
    midday = advance(generate_shift(1, travel=True), 200, notice=10)
    assert check(midday, midday.accepted) == []
    hit = [disrupt(midday, kind, seed) for seed in range(5)]
    assert any(check(problem, problem.accepted) for problem in hit)
    assert all(problem.travel == midday.travel for problem in hit)


@pytest.mark.parametrize(("minutes", "late", "to_spare"), [(30, 15, 15), (60, 0, 30)])
def test_a_delay_makes_a_task_late_and_moves_its_due_time_only_if_it_must(minutes, late, to_spare):
    shift = generate_shift(1, travel=True)
    start = shift.accepted[40].start + minutes
    task = suffer(shift, [Delay(40, start, "part")]).tasks[40]
    assert (start - task.last_on_time, task.latest - start) == (late, to_spare)


def test_a_disruption_starts_within_the_span_asked_for():
    for seed in range(10):
        assert all(100 <= a.outage.span.start < 130 for a in draw(SHIFT, Kind.MANY, seed, within=Span(100, 130)))


def test_advancing_makes_facts_of_the_tasks_that_have_begun():
    midday = advance(SHIFT, 200, notice=10)
    assert midday.not_before == 210
    assert [task.fact for task in midday.tasks] == [slot if slot.start < 200 else None for slot in SHIFT.accepted]
    assert check(midday, midday.accepted) == []


@pytest.mark.parametrize("problem", [advance(SHIFT, 600), replace(SHIFT, accepted=(None,) * 80)])
def test_a_shift_that_is_over_or_unplanned_cannot_be_disrupted(problem):
    with pytest.raises(ValueError, match="nothing to disrupt"):
        disrupt(problem, Kind.FEW, 0)
