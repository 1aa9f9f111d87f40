"""``python -m skhff``."""

import sys

from skhff.cli.main import main

if __name__ == "__main__":
    sys.exit(main())
