"""Takes each site through its journal exactly once, and answers for the sites."""
