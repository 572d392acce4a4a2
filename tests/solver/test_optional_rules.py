"""An optional rule has its own files. All other code asks questions that hold with it and without."""

import ast
from dataclasses import replace
from pathlib import Path

import pytest

import replan_handlers
import replan_solver
from replan_solver.model.optional import Upsets, rules_in_use, tasks_alone, upsets
from replan_solver.model.problem import Break, Link, LinkKind, Problem, Slot, Task, Team, Travel
from replan_solver.model.spans import Span

TEAM = Team("a", "a", (Span(0, 500),))
TASK = Task("t", "t", 30, 10, 100, 10, frozenset([0]))
PLAIN = Problem((TEAM,), (TASK, TASK), (None, None), (Link(0, 1),))
USING = {
    "travel": replace(PLAIN, travel=Travel((0,), ((0,),))),
    "timed links": replace(PLAIN, links=(Link(0, 1, most=5),)),
    "tasks for several teams": replace(PLAIN, tasks=(TASK, replace(TASK, teams_needed=2))),
    "breaks": replace(PLAIN, teams=(replace(TEAM, breaks=(Break(60, 90, 15),)),)),
    "overtime": replace(PLAIN, teams=(replace(TEAM, overtime=(Span(480, 500),)),)),
    "pauses": replace(PLAIN, tasks=(TASK, replace(TASK, resumable=True))),
}
FIELDS = {"with_teams", "breaks", "has_breaks", "resumable", "may_pause", "pause", "pauses", "slack"}
UNAWARE = {
    replan_solver: ("repair", "plan", "explain", "paper", "portfolio", "exact/planning"),
    replan_handlers: ("jobs", "decisions", "results", "preferring"),
}


def test_a_plain_problem_upsets_nothing():
    assert rules_in_use(PLAIN) == []
    assert not upsets(PLAIN, ~Upsets.NOTHING)


@pytest.mark.parametrize("name", USING)
def test_each_rule_is_found_and_can_be_left_out_of_a_relaxation(name):
    assert rules_in_use(USING[name]) == [name]
    assert not upsets(tasks_alone(USING[name]), ~Upsets.NOTHING)


@pytest.mark.parametrize(
    ("assumption", "rules"),
    [
        (Upsets.SLOTS, ["tasks for several teams", "breaks", "pauses"]),
        (Upsets.STARTS, ["breaks", "pauses"]),
        (Upsets.NEARNESS, ["travel", "breaks"]),
    ],
)
def test_an_assumption_is_upset_by_its_rules(assumption, rules):
    assert [name for name, problem in USING.items() if upsets(problem, assumption)] == rules


def test_a_narrower_window_leaves_a_pause_its_end():
    resumable = replace(TASK, resumable=True)
    assert (TASK.with_starts(20, 20).last_end, resumable.with_starts(20, 20).last_end) == (50, 130)
    assert (TASK.reach(20, 20), resumable.reach(20, 20)) == (Span(20, 50), Span(20, 130))
    cut = resumable.with_starts(20, 20).ending_by(70)
    assert (cut.latest, cut.last_end) == (20, 70)


@pytest.mark.parametrize(("kind", "minutes"), [*zip(LinkKind, (55, 100, 92, 137), strict=True)])
def test_a_link_counts_from_and_to_the_paused_ends(kind, minutes):
    assert PLAIN.apart(Link(0, 1, kind=kind), Slot(0, 0, pause=15), Slot(0, 100, pause=7)) == minutes


def test_code_that_only_decides_what_to_run_reads_no_field_of_a_rule():
    folders = [Path(package.__file__).parent / name for package, names in UNAWARE.items() for name in names]
    assert all(folder.is_dir() for folder in folders)
    readers = {
        f"{path.parent.name}/{path.name}: {node.attr}"
        for folder in folders
        for path in folder.rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text()))
        if isinstance(node, ast.Attribute) and node.attr in FIELDS
    }
    assert readers == set()
