"""Fast oscillations at uneven times: a periodogram under a fitted background."""
