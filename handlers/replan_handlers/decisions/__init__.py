"""What planners' decisions do to a site."""
