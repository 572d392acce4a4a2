"""Checker, search and CP-SAT model against each other, on seeded random sites with every rule."""
