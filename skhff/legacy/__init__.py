"""All that pickles of earlier releases need, and that nothing else does."""
