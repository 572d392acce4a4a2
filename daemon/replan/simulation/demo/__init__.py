"""The demo: the real daemon, a shift in which four things go wrong, and a commentary."""
