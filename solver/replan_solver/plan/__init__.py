"""Plans a shift: the most tasks, then the fewest teams, then the fairest load."""
