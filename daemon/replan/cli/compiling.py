"""Loads the compiled search before a command's time limit starts."""

import sys


def ensure_compiled() -> bool:
    """Returns whether it had to compile."""
    from replan_solver.search.warm import is_compiled, load_search

    if compiling := not is_compiled():
        print("Compiling the search. This happens once, and takes about half a minute.", file=sys.stderr, flush=True)
    load_search()
    return compiling
