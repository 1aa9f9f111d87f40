"""The published steps: the l1 trend, the wavelet noise level, G and D, and their null."""
