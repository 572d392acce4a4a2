"""The default's CP-SAT models. They settle what the quick bounds and the searches leave open."""
