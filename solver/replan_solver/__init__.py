"""Checks, plans, explains and repairs schedules, in whole minutes. No I/O, no clock, no event loop."""
