"""Circuits of linear depth, as Qiskit's synthesis functions and the papers spell them."""

import random

from qiskit import QuantumCircuit, synthesis, transpile

TOFFOLI = ["x", "cx", "ccx"]
CLIFFORD_T = ["x", "cx", "h", "s", "sdg", "t", "tdg", "z"]


def spelled(circuit, basis=TOFFOLI, level=0):
    return transpile(circuit, basis_gates=basis, optimization_level=level, qubits_initially_zero=False)


def with_ancillas(circuit):
    """The circuit, and the qubits that it wants clean."""
    return spelled(circuit), [circuit.find_bit(qubit).index for qubit in circuit.ancillas]


def cuccaro(bits, kind="full"):
    return with_ancillas(synthesis.adder_ripple_c04(bits, kind))


def vedral(bits, kind="fixed"):
    return with_ancillas(synthesis.adder_ripple_v95(bits, kind))


def gidney(bits):
    circuit = QuantumCircuit(3 * bits - 1)
    a, b, c = range(bits), range(bits, 2 * bits), range(2 * bits, 3 * bits - 1)
    circuit.ccx(a[0], b[0], c[0])
    for i in range(1, bits - 1):
        circuit.cx(c[i - 1], [a[i], b[i]])
        circuit.ccx(a[i], b[i], c[i])
        circuit.cx(c[i - 1], c[i])
    circuit.cx([c[-1], a[-1]], b[-1])
    for i in range(bits - 2, 0, -1):
        circuit.cx(c[i - 1], c[i])
        circuit.ccx(a[i], b[i], c[i])
        circuit.cx([c[i - 1], a[i]], [a[i], b[i]])
    circuit.ccx(a[0], b[0], c[0])
    circuit.cx(a[0], b[0])
    return circuit, list(c)


def comparator(bits):
    circuit = synthesis.synth_integer_comparator_2s(bits, 0x9E3779B9_7F4A7C15 % (1 << bits))
    return spelled(circuit), list(range(bits + 1, circuit.num_qubits))


def increment(bits):
    circuit = QuantumCircuit(bits)
    for qubit in range(bits - 1, 0, -1):
        circuit.mcx(list(range(qubit)), qubit)
    circuit.x(0)
    return circuit, []


def cx_ladder(rungs):
    circuit = QuantumCircuit(rungs + 1)
    circuit.cx(range(rungs), range(1, rungs + 1))
    return circuit, []


def toffoli_ladder(rungs):
    circuit = QuantumCircuit(2 * rungs + 1)
    for low in range(0, 2 * rungs, 2):
        circuit.ccx(low, low + 1, low + 2)
    return circuit, []


def clean_chain(controls):
    """An X with so many controls: a ladder up through clean qubits, and down again."""
    ladder, _ = toffoli_ladder(controls - 1)
    down = ladder.inverse()
    del down.data[0]
    return ladder.compose(down), list(range(2, 2 * controls - 2, 2))


def borrowed_chain(controls):
    """The same on qubits in any state (Barenco et al. 1995)."""
    ladder, _ = toffoli_ladder(controls - 1)
    half = ladder.inverse()
    for gate in ladder.data[1:-1]:
        half.append(gate)
    return half.compose(half), []


def controlled(given):
    """Each gate under one more control."""
    inner, clean = given
    circuit = QuantumCircuit(inner.num_qubits + 1)
    for gate in inner.data:
        *controls, target = (inner.find_bit(qubit).index for qubit in gate.qubits)
        circuit.mcx([inner.num_qubits, *controls], target)
    return circuit, clean


def amid_others(given, seed=0, names=("x", "cx", "ccx", "h", "t")):
    """On shuffled qubits, with random gates before and after it."""
    (inner, clean), draw = given, random.Random(seed)
    width = inner.num_qubits + 2
    places = draw.sample(range(width), inner.num_qubits)
    clean = [places[qubit] for qubit in clean]
    circuit, free = QuantumCircuit(width), [qubit for qubit in range(width) if qubit not in clean]

    def others():
        for name in draw.choices(names, k=len(free) // 2):
            getattr(circuit, name)(*draw.sample(free, name.count("c") + 1))

    others()
    circuit.compose(inner, places, inplace=True)
    others()
    return circuit, clean
