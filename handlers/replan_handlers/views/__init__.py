"""A site and its alternatives as messages, in planners' words."""
