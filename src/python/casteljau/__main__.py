"""``python -m casteljau`` is the ``casteljau`` command."""

import sys

from casteljau.cli import main

if __name__ == "__main__":
    sys.exit(main())
