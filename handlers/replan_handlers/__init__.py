"""A site's state, and the pure handlers that apply events to it."""
