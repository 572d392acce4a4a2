"""The default planner beside the paper's models, on the research shifts and days."""
