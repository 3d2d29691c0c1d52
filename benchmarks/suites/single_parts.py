"""Single parts, built with `Builder` and optimized with no pin, beside the libraries' own. Every figure is a count."""

import sys
from collections.abc import Callable, Iterator

import numpy as np

from benchmarks.harness.isolation import Stopped, isolated
from benchmarks.harness.run import Run
from benchmarks.harness.tables import Table
from benchmarks.peers.exchange import Part, PartCost
from qfmc.ir import Bits, Builder, Program
from qfmc.passes import optimize, verify

_TABLE = np.random.default_rng(0).integers(0, 256, 1024)
"""1,024 random rows of 8 bits."""
PARTS = {
    "NOT with 32 controls": Part("flag", 32, 34, "toffoli"),
    "Popcount of 1,024 bits, copied out, measured uncomputation": Part(
        "popcount", 1024, 2069, "toffoli", True
    ),
    "Load of 1,024 rows of 8 bits, copied out, measured uncomputation": Part(
        "load", 10, 100, "toffoli", True, _TABLE
    ),
    "Majority of 256 bits": Part("majority", 256, 541, "depth"),
}
"""Each with the qubits that the best library's construction takes."""
_PEERS = {"Qiskit": "with_qiskit:part", "Qualtran": "with_qualtran:part"}


def program_of(part: Part) -> Program:
    """The part as a user would write it."""
    b = Builder()
    bits = b.input("bits", part.bits)
    if part.kind == "flag":
        b.flag(bits, b.output("result"))
        return b.build()
    computed: dict[str, Callable[[], Bits]] = {
        "popcount": lambda: b.popcount(bits),
        "load": lambda: b.load(bits, part.table),
        "majority": lambda: b.compare(b.popcount(bits), part.bits // 2 + 1),
    }
    with b.within():
        result = computed[part.kind]()
    with b.apply():
        b.cx(result, b.output("result", len(result)))
    return b.build()


def tables(run: Run) -> Iterator[Table]:
    """Each part from qfmc and from each peer."""
    if run.peers_python is None:
        run.partial = True
        print("give --peers-python to set the peers' parts beside these", file=sys.stderr)
    table = Table("parts", ("Part", "Budget", "From", "Qubits", "Depth", "Toffolis"))
    for name, part in PARTS.items():
        if not run.wants(name):
            continue
        program, uncompute = program_of(part), "measure" if part.is_measured else "unitary"
        circuit = optimize(program, objective=part.objective, max_qubits=part.budget, uncompute=uncompute)
        run.check(verdict := verify(program, circuit), f"{name}: {verdict}", "")
        table.add(name, part.budget, "qfmc", circuit.cost.qubits, circuit.cost.depth, circuit.cost.toffolis)
        for peer, function in _PEERS.items() if run.peers_python else ():
            found: PartCost | Stopped | None = isolated(
                f"benchmarks.peers.{function}", part, seconds=run.seconds, python=run.peers_python
            )
            if isinstance(found, Stopped):
                run.check(found.at_limit, f"{peer} on {name}: {found}", "")
            cells = ["no such part" if found is None else found] if not isinstance(found, PartCost) else found
            table.add("", "", peer, *cells)
    yield table
