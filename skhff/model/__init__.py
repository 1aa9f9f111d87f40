"""The trend and the rhythm, at the frequencies that the evidence points to."""
