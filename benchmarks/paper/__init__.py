"""Reruns the experiments of the paper's sections 5 and 6."""
