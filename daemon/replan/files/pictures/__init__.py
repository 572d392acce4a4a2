"""Draws a schedule as a Gantt chart."""
