"""From a record to its evidence for a rhythm: slow, fast, or in bursts."""
