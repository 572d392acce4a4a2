"""The work that a site hands to solver processes."""
