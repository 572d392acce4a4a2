"""The rules of a schedule: checked without a solver, and reduced to what a solver needs."""
