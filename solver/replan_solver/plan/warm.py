"""Compiles the two searches that a plan uses, or loads them from the cache, so that no plan pays for that."""

from replan_solver.plan.search import squeeze
from replan_solver.search.warm import load_search


def warm_up() -> None:
    load_search()
    squeeze.warm_up()
