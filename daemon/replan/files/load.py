"""Turns any file that holds a shift into the solver's problem."""

import json
from pathlib import Path

from replan.files.research import research_problem
from replan_solver.problem import Problem


def load_problem(path: Path) -> Problem:
    return research_problem(json.loads(path.read_bytes()))
