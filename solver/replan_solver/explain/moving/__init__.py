"""Explanations where starts may move: why a task is dropped, what would save it, and why not another slot."""
