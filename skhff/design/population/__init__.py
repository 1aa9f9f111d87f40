"""Many signals at once: a rhythm that they share, their synchrony, and the lag between two."""
