"""Seeded faults under a steady stream, and an audit of what the daemon made of it."""
