"""`python -m benchmarks [SUITE ...]`: measure, print the tables, and renew them in docs/benchmarks.md."""

import sys

from benchmarks.harness.command_line import main
from benchmarks.suites import (
    compile_speed,
    hardware_checks,
    mining_speed,
    oracle_cost,
    peer_compilers,
    search_growth,
    utility_mining,
)

SUITES = {
    "oracles": oracle_cost.tables,
    "speed": compile_speed.tables,
    "peers": peer_compilers.tables,
    "mining": mining_speed.tables,
    "utility": utility_mining.tables,
    "search": search_growth.tables,
    "checks": hardware_checks.tables,
}
"""By the name that the command line takes, in the order that they run."""

if __name__ == "__main__":
    sys.exit(main("benchmarks", SUITES, "benchmarks.md"))
