"""Turns the solver's explanations into messages, in planners' words."""
