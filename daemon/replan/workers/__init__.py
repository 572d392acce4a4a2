"""Child processes that solve, so that intake never waits for a solver."""
