"""Displays: each holds its data and draws on the axes that you give it."""
