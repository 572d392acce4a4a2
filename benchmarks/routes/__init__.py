"""Home care days on real roads: plans beside the best published ones and OR-Tools, and repairs at midday."""
