"""Lower bounds and proofs: one CP-SAT model and one pooled linear program, built from the rules."""
