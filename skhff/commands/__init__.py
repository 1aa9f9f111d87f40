"""From a command line to its findings. The terminal and the page both come through here."""
