"""Each way to weigh a record for a rhythm."""
