"""Compiled code alone: its cache is renewed whenever a file in this folder changes."""
