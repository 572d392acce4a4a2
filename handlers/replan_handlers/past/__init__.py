"""What counts as having happened."""
