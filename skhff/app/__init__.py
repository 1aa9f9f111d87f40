"""The page of ``skhff app``. It builds command lines, and shows what the command finds."""
