"""The evidence for a rhythm of up to 64 cycles: a Bayes factor, learned from the simulator."""
