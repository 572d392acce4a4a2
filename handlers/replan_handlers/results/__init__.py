"""What solver processes' results do to a site."""
