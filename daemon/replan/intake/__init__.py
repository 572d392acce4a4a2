"""Turns what plant systems send into events, or into dead letters."""
