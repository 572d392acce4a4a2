import os
import subprocess
import sys
from pathlib import Path

SCRIPT = """
import time
from benchmarks.repair.scale import more_teams
from replan_solver.deadline import Deadline
from replan_solver.model.repairs import RepairOptions
from replan_solver.repair.solve import repair
from replan_solver.model.orders import FEWEST_TEAMS
from replan_solver.rules.domains import outline
from replan_solver.search.layout import Home, Layout
from replan_solver.search.searcher import Searcher
from tests.solver.repair.test_repair import disrupted
from tests.solver.tiny import tiny_crew, tiny_shift, tiny_site

problems = [*map(tiny_shift, range(100)), *(tiny_site(seed, max_tasks=8) for seed in range(100))]
problems += [*map(disrupted, range(8)), *map(tiny_crew, range(40))]
problems += [disrupted(1, tasks=700, hours=8), more_teams(disrupted(2)), disrupted(3, travel=True)]
for problem in problems:
    steps = 40 * len(problem.tasks) if len(problem.tasks) < 500 else 3000
    repair(problem, RepairOptions(steps=steps), Deadline.after(600, time.monotonic))
    for home in Home:
        searcher = Searcher(Layout(outline(problem), home), [FEWEST_TEAMS], 0)
        searcher.advance(steps // 2)
        searcher.cool(50, 1, 0.0)
searcher.layout.memory.allocate("neighbours", 1)
try:
    Searcher(searcher.layout, [FEWEST_TEAMS], 0).advance(500)
except IndexError:
    print(len(problems), "repaired, and a stray index caught")
"""


def test_compiled_code_stays_inside_its_arrays():
    ended = subprocess.run(
        [sys.executable, "-c", SCRIPT],
        env=os.environ | {"NUMBA_BOUNDSCHECK": "1", "NUMBA_OPT": "1"},
        cwd=Path(__file__).parents[3],
        capture_output=True,
        text=True,
        timeout=400,
    )
    assert (ended.stderr, ended.stdout) == ("", "251 repaired, and a stray index caught\n")
