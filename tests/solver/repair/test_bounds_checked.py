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
from tests.solver.repair.test_repair import troubled
from tests.solver.tiny import tiny_shift

problems = [*map(tiny_shift, range(200)), *map(troubled, range(8))]
problems += [troubled(1, tasks=700, hours=8), more_teams(troubled(2))]
for problem in problems:
    steps = 40 * len(problem.tasks) if len(problem.tasks) < 500 else 3000
    repair(problem, RepairOptions(steps=steps), Deadline.after(600, time.monotonic))
print(len(problems), "repaired")
"""


def test_compiled_code_stays_inside_its_arrays():
    ended = subprocess.run(
        [sys.executable, "-c", SCRIPT],
        env=os.environ | {"NUMBA_BOUNDSCHECK": "1", "NUMBA_OPT": "1"},
        cwd=Path(__file__).parents[3],
        capture_output=True,
        text=True,
    )
    assert (ended.stderr, ended.stdout) == ("", "210 repaired\n")
