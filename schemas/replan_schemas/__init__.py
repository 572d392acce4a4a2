"""The models of every message that replan takes or publishes."""
