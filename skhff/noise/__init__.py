"""What is left when the trend is removed: its level, spectrum and envelope."""
