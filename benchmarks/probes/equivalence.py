"""Show that an optimized circuit equals its program: by qfmc's prover if it can, and else with MQT QCEC."""

from dataclasses import dataclass, field

from qfmc.backends import emit
from qfmc.compiler.options import Options
from qfmc.ir import Circuit, Program
from qfmc.passes import GatePass, Pipeline, optimize
from qfmc.passes.gates.gate_sets import ConvertGates
from qfmc.proofs.prover import prove

_SECONDS = 20
"""For each proof, and for each call of MQT QCEC."""


def shown_equal(program: Program, circuit: Circuit, options: Options) -> str:
    """How the `circuit` that `options` gave was shown equal, or nothing if it could not be."""
    if prove(program, circuit, _SECONDS).obstacle is None:
        return "proof"
    if _by_qcec(optimize(program, optimization=0), circuit, circuit.first_work_qubit):
        return "MQT QCEC"
    spelled = _before_folding(program, circuit, options)
    is_proved = spelled is not None and prove(program, spelled, _SECONDS).obstacle is None
    return "in two steps" if spelled and is_proved and _by_qcec(spelled, circuit, circuit.width) else ""


@dataclass(frozen=True)
class _Watch(GatePass):
    """Keeps every circuit that it is given."""

    name = "watch"
    seen: list[Circuit] = field(default_factory=list)

    def run(self, circuit: Circuit) -> Circuit:
        self.seen.append(circuit)
        return circuit


def _before_folding(program: Program, circuit: Circuit, options: Options) -> Circuit | None:
    """What `circuit` was just after its change of gate set, if it had one."""
    passes, watch = options.pipeline(program).passes, _Watch()
    cut = next((place + 1 for place, step in enumerate(passes) if isinstance(step, ConvertGates)), None)
    if cut is None:
        return None
    Pipeline((*passes[:cut], watch, *passes[cut:])).run(program)
    for spelled in watch.seen:
        finished = spelled
        for step in passes[cut:]:
            assert isinstance(step, GatePass)
            finished = step.run(finished)
        if finished.cost == circuit.cost:
            return spelled
    return None


def _by_qcec(one: Circuit, other: Circuit, inputs: int) -> bool:
    """Whether the two are equal up to a global phase, where all qubits past the first `inputs` start as zero."""
    from mqt import qcec
    from qiskit import AncillaRegister, QuantumCircuit, QuantumRegister

    width, pair = max(one.width, other.width), []
    for each in one, other:
        registers = [QuantumRegister(inputs), *([AncillaRegister(width - inputs)] if width > inputs else [])]
        pair.append(QuantumCircuit(*registers).compose(emit(each, "qiskit"), range(each.width)))
    result = qcec.verify(*pair, timeout=_SECONDS, run_simulation_checker=False)
    return result.equivalence.name in ("equivalent", "equivalent_up_to_global_phase")
