"""Change the gate set of a circuit from elsewhere, in whichever way comes out best once its phases are folded."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from qfmc.ir import Circuit, Op
from qfmc.passes.gates.cancel import CancelInverses
from qfmc.passes.gates.folding import FoldPhases
from qfmc.passes.gates.gate_sets import ConvertGates
from qfmc.passes.gates.pack import PackLayers
from qfmc.passes.gates.pairing import marked
from qfmc.passes.gates.spellings import expanded, rules_for
from qfmc.passes.gates.unroll import Unroll
from qfmc.search.objectives import Objective, score

_TRIAL = CancelInverses(), FoldPhases(), CancelInverses(), PackLayers(rounds=1)
"""As much of the pipeline `phases` as it takes to tell two spellings apart."""


@dataclass(frozen=True)
class ChooseSpelling(ConvertGates):
    """As `convert_gates`, but try it with and without pairs of cheap Toffolis, clean qubits and measurements.

    Each of those saves T gates by itself, but can stand in the way of `fold_phases`, which may save more. So each way
    is folded on trial, and the one with the fewest T gates is kept; or with the fewest CXs, if that is the `objective`.
    """

    name = "choose_spelling"
    objective: Objective = "depth"

    def run(self, circuit: Circuit) -> Circuit:
        converted = super().run(circuit)
        flat = Unroll().run(self.with_named_phases(circuit))
        if not circuit.uses(Op.CCX) or flat.length > Unroll.most:
            return converted
        ways: dict[bytes, Circuit] = {}
        for way in converted, *self._spellings(replace(flat, gate_set=converted.gate_set)):
            gates = way.gates()  # without the claims, which have served and would only hold gates apart
            ways.setdefault(gates.ops.tobytes() + gates.qubits.tobytes(), replace(way, body=(gates,)))
        return min(ways.values(), key=self._on_trial) if len(ways) > 1 else next(iter(ways.values()))

    def _spellings(self, circuit: Circuit) -> Iterator[Circuit]:
        gates, unitary = circuit.gates(claims=True), rules_for(self.gate_set, "unitary")
        if self.gate_set != "toffoli":
            yield replace(circuit, body=(expanded(gates, unitary),))
            for first_zero in None, circuit.first_work_qubit:
                yield replace(
                    circuit, body=(expanded(marked(gates, circuit.width, first_zero, False), unitary),)
                )
        if self.uncompute == "measure":
            measured = marked(gates, circuit.width, circuit.first_work_qubit, True)
            yield replace(circuit, body=(expanded(measured, rules_for(self.gate_set, "measure")),))

    def _on_trial(self, circuit: Circuit) -> tuple[float, ...]:
        for step in _TRIAL:
            circuit = step.run(circuit)
        return score("cx" if self.objective == "cx" else "toffoli", circuit.cost)
