"""Slow oscillations: the best account with one against the best without."""
