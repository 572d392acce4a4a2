"""Compiles the search, or loads it from the cache, so that no solve pays for that."""

import sys

from replan_solver.model.orders import ORDERS
from replan_solver.model.problem import Location, Problem, Slot, Task, Team, Travel
from replan_solver.model.spans import Span
from replan_solver.rules.domains import outline
from replan_solver.search.compiling import is_cached
from replan_solver.search.episodes import absorb, advance
from replan_solver.search.layout import Layout
from replan_solver.search.preparing import count_fixed_legs, list_neighbours, pair_up
from replan_solver.search.searcher import Searcher
from replan_solver.search.tidy import tidy


def is_compiled() -> bool:
    """False where `load_search` will have to compile, which takes about half a minute."""
    return all(map(is_cached, (pair_up, count_fixed_legs, list_neighbours, absorb, advance, tidy)))


def load_search() -> None:
    # A search takes the GIL between two stretches of steps. At the usual 5 ms it would wait half of its time for it.
    sys.setswitchinterval(0.0005)
    task = Task("task", "task", duration=1, earliest=0, latest=1, planned=0, teams=frozenset({0}))
    teams, places = (Team("team", "team", (Span(1, 2),)),), (Location("place", "place"),)
    problem = Problem(teams, (task,), (Slot(0, 0),), locations=places, travel=Travel((0,), ((0,),)))
    searcher = Searcher(Layout(outline(problem)), [ORDERS["A"]], seed=0)
    searcher.advance(1)
    searcher.tidy()
