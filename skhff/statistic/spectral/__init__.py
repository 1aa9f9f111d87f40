"""Peaks of the spectrum, above the slow range."""
