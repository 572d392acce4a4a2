"""What is stored: states and journals."""

import gzip
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from replan_handlers.convert import events_of, plan_of
from replan_handlers.handle import handle, state_of
from replan_handlers.state.problem import problem_of
from replan_handlers.state.stored import dump_state, load_state
from replan_handlers.views.site import site_view
from replan_schemas.journal import JournalEntry, NewerFormatError
from replan_schemas.results import Solution, SolverProposed
from replan_solver.generate.disruptions import advance
from replan_solver.generate.shift import generate_shift
from replan_solver.rules.check import check
from replan_solver.rules.fallback import with_facts
from tests.handlers.site.driver import Site
from tests.solver.tiny import FEATURES, tiny_shift

SAMPLES = Path(__file__).parent / "samples"
REPLAY = """
import hashlib, sys
from replan_handlers.handle import handle
from replan_handlers.state.stored import dump_state
from replan_schemas.journal import JournalEntry
state, digest = None, hashlib.sha256()
for line in sys.stdin:
    outcome = handle(state, JournalEntry.decode(line))
    state = outcome.state
    digest.update(dump_state(state) + "".join(output.model_dump_json() for output in outcome.outputs).encode())
print(digest.hexdigest(), "ortools" in sys.modules or "numba" in sys.modules)
"""


def test_a_state_of_the_first_format_opens_and_goes_on():
    site = Site()
    site.state = load_state((SAMPLES / "state-1.json").read_bytes())
    view = site.view
    assert (view.revision, view.check.interrupted, view.waiting) == (1, ("a",), 1)
    assert site.decide("accept", proposal=view.proposal.id, alternative="A").status == "applied"


def test_a_journal_of_the_first_format_replays_without_a_solver():
    state = None
    for line in (SAMPLES / "journal-1.jsonl").read_text().splitlines():
        state = handle(state, JournalEntry.decode(line)).state
    assert (state.revision, site_view(state).check.feasible, site_view(state).decisions[0].by) == (2, True, "day-desk")


def test_a_replay_gives_the_same_bytes_in_any_process():
    def replay(seed):
        journal, environment = (SAMPLES / "journal-1.jsonl").read_text(), os.environ | {"PYTHONHASHSEED": seed}
        return subprocess.run(
            [sys.executable, "-c", REPLAY], input=journal, env=environment, capture_output=True, text=True, check=True
        ).stdout

    first = replay("1")
    assert (first, first.split()[1]) == (replay("2"), "False")


def test_a_newer_format_is_refused_clearly():
    state = json.loads((SAMPLES / "state-1.json").read_text())
    with pytest.raises(NewerFormatError, match="format 3"):
        load_state(json.dumps(state | {"format": 3}).encode())
    with pytest.raises(NewerFormatError, match="version 3"):
        JournalEntry.decode('{"version": 3, "event": {"type": "new"}}')


def test_a_site_of_3400_tasks_fits_a_kafka_record_with_a_proposal_that_changes_every_task():
    site = Site()
    site.take(plan_of(generate_shift(1, tasks=3400, days=10), "plant"))
    site.ok("team.away", teams="*")
    solutions = [Solution(id="A", moves=dict.fromkeys(site.state.tasks))]
    site.take(SolverProposed(site="plant", job=site.state.review.job, solutions=solutions))
    assert len(site.last("proposal").alternatives[0].changes) == 3400
    state, proposal, schedule = (
        len(gzip.compress(stored, 1))
        for stored in (
            dump_state(site.state),
            *(site.last(kind).model_dump_json().encode() for kind in ("proposal", "schedule")),
        )
    )
    # The state holds the proposal, which may have four more alternatives like this one.
    assert max(state + 4 * proposal, schedule) < 2**20


@pytest.mark.parametrize("minute", [None, 130])
def test_a_problem_comes_back_from_its_events(minute):
    problem = generate_shift(3) if minute is None else advance(generate_shift(3), minute, 5)
    back = problem_of(state_of(events_of(problem, "plant")))
    assert (back.tasks, back.accepted, back.teams, back.not_before) == (
        problem.tasks,
        problem.accepted,
        problem.teams,
        problem.not_before,
    )
    assert (set(back.links), set(map(frozenset, back.groups))) == (
        set(problem.links),
        set(map(frozenset, problem.groups)),
    )


def test_a_tiny_shift_breaks_the_same_rules_after_its_way_through_events():
    for seed in range(100):
        problem = tiny_shift(seed, set(FEATURES) - {"now", "pins", "reserve"})
        back = problem_of(state_of(events_of(problem, "plant")))
        if any(problem.accepted):
            found, expected = ({v.text for v in check(p, with_facts(p, p.accepted))} for p in (back, problem))
            assert found == expected
