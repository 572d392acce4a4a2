"""Turns any file that holds a shift into the solver's problem."""

from pathlib import Path

from replan.files.faults import Report
from replan.files.json_text import decode_json
from replan.files.research import research_problem
from replan_solver.problem import Problem


def load_problem(path: Path) -> Problem:
    return research_problem(decode_json(path.read_bytes(), str(path)), Report(str(path)))
