"""What `replan plan` prints."""
