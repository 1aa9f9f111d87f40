"""Displays: each holds its data and draws on the axes that you give it.

Results call these to draw themselves, so these know a result only by its attributes.
"""
