"""Seeded shifts and disruptions, for the demo, simulations, tests and benchmarks."""
