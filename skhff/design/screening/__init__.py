"""Thousands of short rows at one period, with the null learned across them."""
