"""From a file to evenly sampled signals."""
