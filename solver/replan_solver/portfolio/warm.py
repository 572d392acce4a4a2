"""Loads all that a solve needs, so that none pays for that."""

from replan_solver.search.warm import load_search


def warm_up() -> None:
    """Also imports the solvers that a solve would otherwise import beside its search."""
    load_search()
    import replan_solver.exact.attempts  # noqa: F401
