"""The evidence for a rhythm of many cycles: a peak of the spectrum."""
