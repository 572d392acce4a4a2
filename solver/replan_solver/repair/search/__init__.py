"""The compiled local search: ruin and recreate, annealing and crossover over all orders at once."""
