"""A simulated plant: scenario files, streams of events, and the demo."""
