"""`python -m benchmarks.paper [SUITE ...]`: rerun the QFM paper's experiments, and renew docs/paper.md."""

import sys

from benchmarks.harness.command_line import main
from benchmarks.suites import paper_circuit_sizes, paper_sweeps

SUITES = {"sweeps": paper_sweeps.tables, "resources": paper_circuit_sizes.tables}
"""By the name that the command line takes, in the order that they run."""

if __name__ == "__main__":
    sys.exit(main("benchmarks.paper", SUITES, "paper.md"))
