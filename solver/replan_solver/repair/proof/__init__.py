"""Lower bounds and proofs for a repair: a pooled linear program, and CP-SAT."""
