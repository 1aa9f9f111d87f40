"""The published procedure."""
