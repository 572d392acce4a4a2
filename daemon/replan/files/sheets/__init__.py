"""Reads and writes a shift as a spreadsheet."""
