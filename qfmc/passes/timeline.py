"""Where a circuit's depth comes from."""

from collections import Counter
from typing import Any

import numpy as np

from qfmc.arrays import Indices, Layers, Numbers, Qubits
from qfmc.ir import Circuit, Gates, limits
from qfmc.ir.forms import Code, as_circuit
from qfmc.ir.gates import NONE
from qfmc.jit import kernel

GRAPH_GATES = 2_000_000
"""The most gates that `dependency_graph` takes: NetworkX spends about a kilobyte on each."""


def _timeline(circuit: Circuit) -> tuple[Gates, Layers, Indices]:
    """Every gate, its layer counted from 1, and the gate just before it on each of its qubits."""
    limits.require_within(
        "the number of gates", circuit.length, limits.STORED_GATES, "look at one oracle call"
    )
    gates = circuit.gates()
    layers, before = np.zeros(len(gates) + 1, np.int64), np.full((len(gates), 3), NONE, np.int32)
    _trace(gates.qubits, np.full(circuit.width, NONE, np.int32), layers, before)
    return gates, layers[:-1], before


@kernel
def _trace(qubits: Qubits, last: Qubits, layers: Layers, before: Qubits) -> None:
    for i in range(len(qubits)):
        for k in range(3):
            q = qubits[i, k]
            if q >= 0:
                before[i, k], last[q] = last[q], i
                layers[i] = max(layers[i], layers[before[i, k]] + 1)  # NONE reads the spare zero at the end


def dependency_graph(circuit: Code) -> Any:
    """A `networkx.DiGraph` with a node for each gate, and an edge to the next gate on each of its qubits.

    Nodes are positions in `circuit.gates()`, with the attributes `op`, `qubits`, `block` and `layer`.
    """
    import networkx

    circuit = as_circuit(circuit)
    limits.require_within("the number of gates", circuit.length, GRAPH_GATES, "use critical_path")
    gates, layers, before = _timeline(circuit)
    graph = networkx.DiGraph()
    for i, (op, qubits, _) in enumerate(gates):
        graph.add_node(
            i,
            op=op.name.lower(),
            qubits=qubits,
            block=circuit.origins[gates.origins[i]],
            layer=int(layers[i]),
        )
    later, operands = np.nonzero(before != NONE)
    graph.add_edges_from(zip(before[later, operands].tolist(), later.tolist(), strict=True))
    return graph


def critical_path(circuit: Code) -> dict[str, int]:
    """How many layers of one longest path each block takes, uncomputation included. They sum to the depth."""
    circuit = as_circuit(circuit)
    gates, layers, before = _timeline(circuit)
    path = [int(layers.argmax())] if len(gates) else []
    while path and layers[path[-1]] > 1:
        path.append(max((i for i in before[path[-1]].tolist() if i != NONE), key=layers.__getitem__))
    return dict(Counter(circuit.origins[origin] for origin in gates.origins[path[::-1]].tolist()))


def live_qubits(circuit: Code) -> Numbers:
    """For each layer, the inputs and outputs plus the work qubits between their first gate and their last."""
    circuit = as_circuit(circuit)
    gates, layers, _ = _timeline(circuit)
    depth = int(layers.max(initial=0))
    first, last = np.full(circuit.width + 1, depth + 1), np.zeros(circuit.width + 1, np.int64)
    for column in gates.qubits.T:
        np.minimum.at(first, column, layers)
        np.maximum.at(last, column, layers)
    work = np.arange(circuit.first_work_qubit, circuit.width)
    work = work[last[work] > 0]
    changes = np.bincount(first[work], minlength=depth + 2) - np.bincount(last[work] + 1, minlength=depth + 2)
    live: Numbers = circuit.first_work_qubit + np.cumsum(changes)[1:-1]
    return live
