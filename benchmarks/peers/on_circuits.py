"""Other compilers on a given circuit. OpenQASM 2 goes in, and comes out once for each recipe that is tried."""

_CLIFFORD_T = ["x", "cx", "h", "z", "s", "sdg", "t", "tdg"]


def with_qiskit(text: str, gate_set: str) -> list[str]:
    """Level 3, assuming nothing of the qubits."""
    from qiskit import qasm2, transpile

    basis = _CLIFFORD_T + ["ccx"] * (gate_set == "toffoli")
    given = qasm2.loads(text)
    result = transpile(
        given, basis_gates=basis, optimization_level=3, seed_transpiler=0, qubits_initially_zero=False
    )
    return [qasm2.dumps(result)]


def with_pytket(text: str, gate_set: str) -> list[str]:
    """The passes that keep Toffolis; or those that keep rotations whole, alone and after a Pauli resynthesis."""
    from pytket import OpType, passes
    from pytket.qasm import circuit_from_qasm_str, circuit_to_qasm_str

    tidy = passes.RepeatPass(
        passes.SequencePass([passes.CommuteThroughMultis(), passes.RemoveRedundancies()])
    )
    rebase = passes.AutoRebase({OpType.CX, OpType.H, OpType.X, OpType.Rz})
    recipes = [[tidy]]
    if gate_set != "toffoli":
        resyntheses = passes.CliffordSimp(allow_swaps=False), passes.PauliSimp()
        recipes = [[rebase, tidy], *([rebase, each, rebase, tidy] for each in resyntheses)]
    results = []
    for recipe in recipes:
        circuit = circuit_from_qasm_str(text)
        for step in recipe:
            step.apply(circuit)
        circuit.replace_implicit_wire_swaps()
        results.append(circuit_to_qasm_str(circuit))
    return results


def with_pyzx(text: str, gate_set: str) -> list[str]:
    """Phase teleportation, which has the T count of its full reduction, and then its tidying. It keeps no Toffolis."""
    import pyzx

    if gate_set == "toffoli":
        return []
    given = pyzx.Circuit.from_qasm(text).to_basic_gates()
    reduced = pyzx.Circuit.from_graph(pyzx.teleport_reduce(given.to_graph())).to_basic_gates()
    return [pyzx.basic_optimization(reduced, do_swaps=False).to_basic_gates().to_qasm()]


def with_tzap(text: str, gate_set: str, level: str = "O3") -> list[str]:
    """Its default level."""
    from tzap import optimize_qasm

    return [optimize_qasm(text, level=level, decompose_ccx=gate_set != "toffoli", decompose_cz=True).qasm]


def with_tzap_at_most(text: str, gate_set: str) -> list[str]:
    """Its highest level, which is run apart so that the default's result is not lost if it takes too long."""
    return with_tzap(text, gate_set, "Osuper")


def with_qrisp(text: str, gate_set: str, spare: int = 0) -> list[str]:
    """Its compiler, which reorders commuting gates for depth, with `spare` qubits as its workspace."""
    from qiskit import qasm2, transpile
    from qrisp import QuantumCircuit, QuantumVariable

    given = QuantumCircuit.from_qiskit(qasm2.loads(text))
    variable = QuantumVariable(given.num_qubits())
    wires = dict(zip(given.qubits, variable.reg, strict=True))
    for instruction in given.data:
        variable.qs.append(instruction.op, [wires[qubit] for qubit in instruction.qubits])
    compiled = variable.qs.compile(workspace=spare)
    # Its own spelling of a Toffoli is in Clifford+T. Qiskit only renames the gates here.
    spelled = compiled if gate_set == "toffoli" else compiled.transpile()
    basis = [*_CLIFFORD_T, "p", "ccx"]
    return [qasm2.dumps(transpile(spelled.to_qiskit(), basis_gates=basis, optimization_level=0))]
