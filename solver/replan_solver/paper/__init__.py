"""The paper's own methods, as published: the baselines."""
