"""`python -m benchmarks.paper [SUITE ...]`: rerun the QFM paper's experiments, and renew docs/paper.md."""

import sys

from benchmarks import resources, sweeps
from benchmarks.command import main

SUITES = {"sweeps": sweeps.tables, "resources": resources.tables}

if __name__ == "__main__":
    sys.exit(main("benchmarks.paper", SUITES, "paper.md"))
