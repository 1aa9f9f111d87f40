"""Where pickles of earlier releases look for their classes."""
