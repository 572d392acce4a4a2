"""The one compiled ruin and recreate, for repairs and plans alike. It finds schedules, and proves nothing."""
