"""Checks the schedule after a change, asks for a solve, and publishes what comes of it."""
