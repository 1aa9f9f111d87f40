"""The tests: options in, results out."""
