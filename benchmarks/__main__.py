"""`python -m benchmarks [SUITE ...]`: measure, print the tables, and renew them in docs/benchmarks.md."""

import sys

from benchmarks import checks, comparison, mining, oracles, search, speed
from benchmarks.command import main

SUITES = {
    "oracles": oracles.tables,
    "speed": speed.tables,
    "peers": comparison.tables,
    "mining": mining.tables,
    "search": search.tables,
    "checks": checks.tables,
}

if __name__ == "__main__":
    sys.exit(main("benchmarks", SUITES, "benchmarks.md"))
