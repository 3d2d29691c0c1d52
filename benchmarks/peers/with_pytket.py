"""pytket's optimizers on a given circuit."""

import re
from collections import defaultdict
from dataclasses import replace
from graphlib import TopologicalSorter
from math import pi
from typing import Any

from pytket import Circuit, OpType
from pytket.passes import AutoRebase, CommuteThroughMultis, PeepholeOptimise2Q, RemoveRedundancies
from pytket.utils import Graph

from benchmarks.harness.timing import Timed, timed
from benchmarks.peers.exchange import Gate, Oracle

_TYPES = {name.lower(): kind for name, kind in OpType.__members__.items()} | {"p": OpType.U1}
"""pytket's type for each gate, by its name in lower case."""


def optimizer(given: Oracle, gate_set: str) -> Timed[Oracle]:
    """Its peephole passes take Toffolis apart, so among Toffolis it gets the passes that keep them.

    FullPeepholeOptimise adds three-qubit resynthesis, which here costs much time and saves no CX.
    """
    circuit = Circuit(given.width)
    for name, qubits, angles in given.gates:
        circuit.add_gate(_TYPES[name], [angle / pi for angle in angles], qubits)
    if gate_set == "toffoli":
        passes = [CommuteThroughMultis(), RemoveRedundancies()]
    else:  # implicit swaps would move the index and the flag to other qubits
        passes = [PeepholeOptimise2Q(allow_swaps=False), AutoRebase({OpType.CX, OpType.U3})]

    def optimize() -> Circuit:
        result = circuit.copy()
        for step in passes:
            step.apply(result)
        return result

    run: Timed[Any] = timed(optimize)
    return replace(run, result=Oracle(given.width, _gates(run.result)))


def _gates(circuit: Circuit) -> list[Gate]:
    """Read from the graph: on a wide circuit, `get_commands` alone would use up the time limit."""
    graph = Graph(circuit)
    wires: dict[int, dict[int, tuple[int, int]]] = defaultdict(dict)
    for (source, target), edges in graph.edge_data.items():
        wires[target].update({port: (source, source_port) for source_port, port, _ in edges})
    qubits: dict[int, tuple[int, ...]] = {
        node: (int(name.strip("q[]")),) for node, name in graph.input_names.items()
    }
    order = TopologicalSorter({node: [source for source, _ in wires[node].values()] for node in wires})
    gates: list[Gate] = []
    for node in order.static_order():
        if node not in graph.q_inputs and node not in graph.q_outputs:
            qubits[node] = tuple(qubits[source][port] for _, (source, port) in sorted(wires[node].items()))
            name, *turns = re.findall(r"[^(), ]+", graph.node_data[node])
            gates.append((name.lower().replace("u3", "u"), qubits[node], tuple(float(t) * pi for t in turns)))
    return gates
