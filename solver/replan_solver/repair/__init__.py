"""Lexicographic repair of a disrupted schedule."""
