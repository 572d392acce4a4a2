"""Lower bounds on the teams and the dispersion of a plan."""
