"""Bursts: the scan, following one, and listing them all."""
