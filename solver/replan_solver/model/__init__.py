"""The problem, its schedules, their measures and orders, and what a solve answers. It knows no rule and no solver."""
