"""The tests of one signal from end to end: options in, a result out."""
