"""Whole experiments: comparisons of groups, and screens of tables."""
