"""The repair beside the paper's method: on real scenarios, on generated sites, and at ten times the size."""
