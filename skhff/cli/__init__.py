"""The ``skhff`` command in a terminal: its status, its messages and the files that it writes."""
