"""What the library returns: plain values, with their tables and their sentences."""
