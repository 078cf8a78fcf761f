"""Capacities as machine integers, the true cost of a cut, and its certificate."""
