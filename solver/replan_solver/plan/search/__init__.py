"""Searches that find plans. They prove nothing."""
