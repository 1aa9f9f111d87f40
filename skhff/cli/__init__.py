"""The ``skhff`` command."""
