"""``python -m baranov``."""

import sys

from baranov.cli.main import main

if __name__ == "__main__":
    sys.exit(main())
