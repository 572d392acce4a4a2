"""What `replan explain` and `replan whatif` share: whom they ask, and how they print the answer."""
