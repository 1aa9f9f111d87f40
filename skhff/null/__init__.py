"""The null model and the runner that simulates it."""
