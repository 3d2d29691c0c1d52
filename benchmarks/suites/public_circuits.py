"""Published reversible circuits, optimized by qfmc and by its peers and counted in one way."""

import sys
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from math import pi
from pathlib import Path

import qfmc
from benchmarks.harness.isolation import Stopped, isolated
from benchmarks.harness.run import Run
from benchmarks.harness.tables import Table
from qfmc.backends import emit
from qfmc.ir import Circuit, Program
from qfmc.passes import optimize
from qfmc.proofs.prover import prove

_PEERS = {
    "Qiskit": ["with_qiskit"],
    "pytket": ["with_pytket"],
    "tzap": ["with_tzap", "with_tzap_at_most"],
    "Qrisp": ["with_qrisp"],
    "PyZX": ["with_pyzx"],
}
"""The functions of each, which each get a process and a time limit. The last peer keeps no Toffolis."""
_SUFFIXES = (".qc", ".qasm", ".real")
_PEER_SHARE = 1 / 4
"""The share of `--seconds` for one peer on one circuit, so that the suite stays within a few minutes."""
_CHECK_SECONDS = 20
"""For the proof, and again for MQT QCEC."""
_WARM_UP_SECONDS = 900
"""On its first use, tzap's highest level takes minutes to build the tables that it then keeps on disk."""


class Figures(tuple[int, ...]):
    """The depth, and the Toffolis; or in Clifford+T the depth, the T gates and the CXs."""

    def __str__(self) -> str:
        return " / ".join(f"{figure:,}" for figure in self)


def tables(run: Run) -> Iterator[Table]:
    """A table with Toffolis and one in Clifford+T, on every circuit in the folder `circuits` beside the data."""
    folder = None if run.data is None else run.data.parent / "circuits"
    paths = sorted(path for path in folder.glob("*") if path.suffix in _SUFFIXES) if folder else []
    if not paths or run.peers_python is None:
        run.partial = True
        print(
            "circuits needs the folder `circuits` beside QFMC_DATA, and --peers-python for the peers",
            file=sys.stderr,
        )
    paths = [path for path in paths if run.wants(path.stem)]
    for gate_set, measures, peers in (
        ("toffoli", ["depth", "Toffolis"], list(_PEERS)[:-1]),
        ("clifford+t", ["depth", "T", "CX"], list(_PEERS)),
    ):
        ours = ["qfmc", "qfmc, twice the qubits", *(["qfmc, `--objective cx`"] if "CX" in measures else [])]
        given = f"Given: {' / '.join(measures)}"
        header = ("Circuit", "Qubits", given, *ours, *peers, "qfmc loses", "Shown equal by")
        table = Table(f"circuits-{gate_set.replace('+', '-')}", header)
        for path in paths:
            print(f"  {path.stem}, {gate_set}", file=sys.stderr, flush=True)
            table.add(*_row(run, path, gate_set, measures, peers))
        yield table


def _row(run: Run, path: Path, gate_set: str, measures: list[str], peers: list[str]) -> list[object]:
    program = replace(qfmc.load(path), measured=())
    plain = optimize(program, optimization=0)
    ours = [optimize(program, gate_set=gate_set, max_qubits=budget) for budget in (None, 2 * plain.width)]
    ours += [optimize(program, gate_set=gate_set, objective="cx")] if "CX" in measures else []
    given = optimize(program, optimization=0, gate_set=gate_set)
    figures = [counted(emit(circuit, "qasm2"), gate_set) for circuit in (given, *ours)]
    theirs = {name: best_of(run, name, emit(plain, "qasm2"), gate_set) for name in peers}
    losses = []
    for place, measure in enumerate(measures):
        own = figures[-1 if measure == "CX" else 1][place]
        if winners := [
            name for name, best in theirs.items() if isinstance(best, Figures) and best[place] < own
        ]:
            losses.append(f"{measure} to {', '.join(winners)}")
    ways = [_shown_equal(program, plain, circuit) for circuit in ours]
    shown = run.check(all(ways), f"{path.stem} in {gate_set}", ", ".join(dict.fromkeys(ways)))
    return [path.stem, plain.width, *figures, *theirs.values(), "; ".join(losses), shown]


def best_of(run: Run, peer: str, text: str, gate_set: str, *more: object) -> Figures | str:
    """A peer's least figure of each kind, which may come from different recipes; or why there is none."""
    if run.peers_python is None:
        return "not run"
    texts, reason = [], ""
    for name in _PEERS[peer]:
        function, seconds = f"benchmarks.peers.on_circuits:{name}", run.seconds * _PEER_SHARE
        if peer == "tzap":
            _warm_up(function, gate_set, run.peers_python)
        results = isolated(function, text, gate_set, *more, seconds=seconds, python=run.peers_python)
        if isinstance(results, Stopped):
            run.check(results.at_limit, f"{peer} {results}", "")
            reason = str(results)
        else:
            texts += results
    return (
        Figures(map(min, zip(*(counted(each, gate_set) for each in texts), strict=True))) if texts else reason
    )


@cache
def _warm_up(function: str, gate_set: str, python: Path) -> None:
    gates = "x q[0]; cx q[0],q[1]; ccx q[0],q[1],q[2];"
    text = f'OPENQASM 2.0;\ninclude "qelib1.inc";\nqreg q[3];\n{gates}\n'
    isolated(function, text, gate_set, seconds=_WARM_UP_SECONDS, python=python)


def counted(text: str, gate_set: str) -> Figures:
    """Every gate takes a layer. A rotation that is no Clifford gate counts as one T."""
    from qiskit import qasm2

    circuit = qasm2.loads(text, custom_instructions=qasm2.LEGACY_CUSTOM_INSTRUCTIONS)
    names = circuit.count_ops()
    if gate_set == "toffoli":
        return Figures((circuit.depth(), names.get("ccx", 0)))
    quarters = [float(angle) / (pi / 2) for instruction in circuit.data for angle in instruction.params]
    rotations = sum(abs(turn - round(turn)) > 1e-9 for turn in quarters)
    return Figures((circuit.depth(), names.get("t", 0) + names.get("tdg", 0) + rotations, names.get("cx", 0)))


def _shown_equal(program: Program, plain: Circuit, circuit: Circuit) -> str:
    """How, or nothing if it could not be."""
    if prove(program, circuit, _CHECK_SECONDS).obstacle is None:
        return "proof"
    from mqt import qcec
    from qiskit import AncillaRegister, QuantumCircuit, QuantumRegister

    ports, width = circuit.first_work_qubit, max(plain.width, circuit.width)
    pair = []
    for each in plain, circuit:
        registers = [QuantumRegister(ports), *([AncillaRegister(width - ports)] if width > ports else [])]
        pair.append(QuantumCircuit(*registers).compose(emit(each, "qiskit"), range(each.width)))
    result = qcec.verify(*pair, timeout=_CHECK_SECONDS, run_simulation_checker=False)
    return "MQT QCEC" if result.equivalence.name in ("equivalent", "equivalent_up_to_global_phase") else ""
