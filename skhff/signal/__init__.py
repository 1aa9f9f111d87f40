"""One signal as it arrives: checks, gaps, rounding."""
