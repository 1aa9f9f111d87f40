"""The slow part of a signal."""
