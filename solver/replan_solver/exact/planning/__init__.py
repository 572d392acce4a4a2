"""Bounds and proofs for the teams and the dispersion of a plan."""
