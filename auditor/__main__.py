"""`python -m auditor` is `swpa-audit`."""

import sys

from auditor.cli.main import main

if __name__ == "__main__":
    sys.exit(main())
