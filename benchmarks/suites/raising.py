"""What spare qubits buy on circuits of linear depth, and how the time to compile grows with a circuit's length."""

import sys
from collections.abc import Iterator
from functools import partial
from itertools import chain, islice
from random import Random
from time import perf_counter
from typing import Any

import qfmc
from benchmarks.harness.run import Run
from benchmarks.harness.tables import Table, figure
from benchmarks.harness.timing import timed
from benchmarks.suites.public_circuits import Figures, best_of
from qfmc.backends import emit
from qfmc.ir import Program
from qfmc.ir.statements import blocks_of
from qfmc.passes import optimize

_LENGTHS = (2000, 20_000, 200_000)
_BITS, _REGISTERS = 32, 4
"""Of the numbers that the long circuits add to each other."""


def tables(run: Run) -> Iterator[Table]:
    """The chains, which Qiskit's synthesis functions write, and then the long circuits."""
    header = (
        "Circuit",
        "Qubits",
        "Budget",
        "Its gates alone",
        "Raised",
        "To",
        "Seconds",
        "tzap",
        "Qrisp",
        "Verdict",
    )
    table = Table("raising", header)
    for name, circuit, clean, budget in _chains():
        if run.wants(name):
            print(f"  {name}", file=sys.stderr, flush=True)
            table.add(
                name, circuit.num_qubits, budget, *_row(run, name, qfmc.load(circuit, clean=clean), budget)
            )
    yield table
    table = Table("raising-growth", ("Gates", "Adders raised", "Depth", "Seconds", "Milliseconds a gate"))
    for length in _LENGTHS:
        if run.wants(f"{length} gates"):
            print(f"  {length:,} gates", file=sys.stderr, flush=True)
            program, start = qfmc.load(_adders(length)), perf_counter()
            compiled = qfmc.compile_program(program, max_qubits=2 * program.registers[0].width)
            seconds = perf_counter() - start
            cells = (
                len(compiled.outcome.raised),
                compiled.cost.depth,
                figure(seconds),
                figure(1000 * seconds / length),
            )
            table.add(length, *cells)
    yield table


def _row(run: Run, name: str, program: Program, budget: int) -> list[object]:
    alone = optimize(program, passes="lower,unroll,cancel_inverses,merge_flips,pack_layers")
    raised = timed(partial(qfmc.compile_program, program, max_qubits=budget))
    compiled, text = raised.result, emit(optimize(program, optimization=0), "qasm2")
    spare = budget - program.registers[0].width
    # A peer would get a block only as qfmc spells it, which says nothing of what it could make of the block itself.
    peers: list[Figures | str] = ["not run"] * 2
    if not any(block.is_planned for block in blocks_of(program.body)):
        peers = [best_of(run, "tzap", text, "toffoli"), best_of(run, "Qrisp", text, "toffoli", spare)]
    return [
        alone.cost.depth,
        compiled.cost.depth,
        ", ".join(dict.fromkeys(block.caption().label for block in compiled.outcome.raised)) or "by name",
        figure(raised.seconds),
        *(peer if isinstance(peer, str) else peer[0] for peer in peers),
        run.check(compiled.verify().proved, name, "proved"),
    ]


def _chains() -> Iterator[tuple[str, Any, range | None, int]]:
    """Each one's name, its circuit, its clean qubits and its budget."""
    from qiskit import QuantumCircuit, synthesis
    from qiskit.circuit.library import WeightedSumGate

    ladder, increment, count = QuantumCircuit(65), QuantumCircuit(32), QuantumCircuit(38)
    for qubit in range(64):
        ladder.cx(qubit, qubit + 1)
    for qubit in range(31, 0, -1):
        increment.mcx(list(range(qubit)), qubit)
    increment.x(0)
    count.append(WeightedSumGate(32), count.qubits)
    yield "Cuccaro adder, 64 bits", synthesis.adder_ripple_c04(64, "fixed"), None, 258
    yield "Vedral adder, 32 bits", synthesis.adder_ripple_v95(32, "fixed"), range(64, 95), 190
    yield "Comparator, 32 bits", synthesis.synth_integer_comparator_2s(32, 0x9E3779B9), range(33, 64), 128
    yield "X with 32 controls, in Clifford+T", synthesis.synth_mcx_n_dirty_i15(32), None, 126
    yield "CX ladder", ladder, None, 65
    yield "Increment, 32 bits", increment, None, 96
    yield "`WeightedSumGate(32)`", count, range(32, 38), 88


def _adders(length: int) -> str:
    """OpenQASM of `length` gates: Cuccaro adders between registers that are drawn at random."""
    carry, random = _BITS * _REGISTERS, Random(0)

    def adder() -> list[str]:
        a, b = (range(_BITS * each, _BITS * (each + 1)) for each in random.sample(range(_REGISTERS), 2))
        places = [tuple(f"q[{qubit}]" for qubit in three) for three in zip([carry, *a], b, a, strict=False)]
        up = (gate for c, y, x in places for gate in (f"cx {x},{y};", f"cx {x},{c};", f"ccx {c},{y},{x};"))
        down = (
            gate for c, y, x in places[::-1] for gate in (f"ccx {c},{y},{x};", f"cx {x},{c};", f"cx {c},{y};")
        )
        return [*up, *down]

    gates = islice(chain.from_iterable(adder() for _ in range(length)), length)
    return "\n".join(["OPENQASM 2.0;", 'include "qelib1.inc";', f"qreg q[{carry + 1}];", *gates])
