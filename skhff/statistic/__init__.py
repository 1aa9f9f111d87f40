"""What is measured on the signal and on every replicate."""
