"""`python -m benchmarks [SUITE ...]`: measure, print the tables, and renew them in docs/benchmarks.md."""

import sys

from benchmarks.harness.command_line import main
from benchmarks.suites import (
    beside_pami,
    budgets,
    compile_speed,
    device_search,
    hardware_checks,
    lowering_wins,
    mining_speed,
    openqasm_speed,
    oracle_cost,
    peer_compilers,
    proof_speed,
    public_circuits,
    raising,
    search_growth,
    single_parts,
)

SUITES = {
    "budgets": budgets.tables,
    "parts": single_parts.tables,
    "oracles": oracle_cost.tables,
    "wins": lowering_wins.tables,
    "speed": compile_speed.tables,
    "peers": peer_compilers.tables,
    "circuits": public_circuits.tables,
    "raising": raising.tables,
    "openqasm": openqasm_speed.tables,
    "proofs": proof_speed.tables,
    "mining": mining_speed.tables,
    "utility": beside_pami.utility_tables,
    "uncertain": beside_pami.uncertain_tables,
    "search": search_growth.tables,
    "checks": hardware_checks.tables,
    "devices": device_search.tables,
}
"""By the name that the command line takes, in the order that they run."""

if __name__ == "__main__":
    sys.exit(main("benchmarks", SUITES, "benchmarks.md"))
