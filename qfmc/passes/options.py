"""One call from a program to its best circuit, with the options of the command line."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace

from qfmc.errors import InputError
from qfmc.ir import Circuit, Program
from qfmc.ir.lifting import is_gate_list
from qfmc.passes.base import Pass, option_text
from qfmc.passes.gates.gate_sets import ConvertGates
from qfmc.passes.gates.schedule import Schedule
from qfmc.passes.gates.spend import SpendQubits
from qfmc.passes.lower import Lower
from qfmc.passes.pipeline import Pipeline


@dataclass(frozen=True)
class Options:
    """How to optimize. `passes` replaces the pipeline that `optimization` names."""

    optimization: int = 2
    objective: str | None = None
    max_qubits: int | None = None
    passes: str | Pipeline | None = None
    lowering: Mapping[str, str | int] = field(default_factory=dict)
    """Options of the `lower` pass, such as {"popcount": "blocked", "block": 64}."""
    gate_set: str = "toffoli"
    uncompute: str = "unitary"

    def pipeline(self, to_gates: bool = True, program: Program | None = None) -> Pipeline:
        """Without `to_gates`, a pipeline of block passes stays one, unless an option is about gates.

        A `program` of plain gates, such as an imported one, has its own -O2: slower passes, and none on blocks.
        """
        if self.optimization not in (0, 1, 2):
            raise InputError(f"there is no -O{self.optimization}; choose -O0, -O1 or -O2")
        is_usual = (self.optimization, self.passes, self.uncompute) == (2, None, "unitary")
        is_plain = is_usual and program is not None and is_gate_list(program)
        chosen = "gates" if is_plain else f"O{self.optimization}" if self.passes is None else self.passes
        pipeline = Pipeline.parse(chosen) if isinstance(chosen, str) else chosen
        if is_plain and self.max_qubits is not None and self.objective in (None, "depth"):
            pipeline = Pipeline((*pipeline.passes, SpendQubits()))
        pipeline = Pipeline(tuple(map(self._within_budget, pipeline.passes)))
        if not to_gates and self == Options(self.optimization, passes=self.passes):
            return pipeline
        pins = Lower.configured({key: option_text(value) for key, value in self.lowering.items()})
        options = {pin.name: getattr(pins, pin.name) for pin in fields(pins) if pin.name in self.lowering}
        options |= {"more": pins.more} if pins.more else {}
        conversion = ConvertGates.configured({"gate_set": self.gate_set, "uncompute": self.uncompute})
        if self.uncompute == "measure":
            # Only a Toffoli onto a clean qubit can be measured away, and scheduling would move CXs before it.
            options.setdefault("adder", "fresh")
            pipeline = _without(pipeline, Schedule)
        pipeline = pipeline.with_lowering(**options).with_lowering(
            objective=self.objective, max_qubits=self.max_qubits
        )
        if conversion == ConvertGates("toffoli", "unitary"):
            return pipeline
        tidying = (
            Pipeline.parse("phases").passes[1:] if is_plain else ()
        )  # without the `lower` that it implies
        return Pipeline((*pipeline.passes, conversion, *tidying))

    def _within_budget(self, step: Pass) -> Pass:
        if isinstance(step, SpendQubits) and step.max_qubits is None:
            return replace(step, max_qubits=self.max_qubits)
        return step

    def lower(self, program: Program, verify_each: bool = False) -> Circuit:
        """The circuit of one program of many, so without a word about pins that this one has no use for."""
        circuit = self.pipeline().run(program, verify_each=verify_each, quiet=True).circuit
        assert circuit is not None
        return circuit


def _without(pipeline: Pipeline, kind: type[Pass]) -> Pipeline:
    return Pipeline(tuple(step for step in pipeline.passes if not isinstance(step, kind)))


def optimize(
    program: Program,
    *,
    optimization: int = 2,
    objective: str | None = None,
    max_qubits: int | None = None,
    passes: str | Pipeline | None = None,
    lowering: Mapping[str, str | int] | None = None,
    gate_set: str = "toffoli",
    uncompute: str = "unitary",
    verify_each: bool = False,
) -> Circuit:
    """Optimize and lower any program. `objective` is depth (the default), toffoli, qubits or cx."""
    options = Options(optimization, objective, max_qubits, passes, lowering or {}, gate_set, uncompute)
    circuit = options.pipeline(program=program).run(program, verify_each=verify_each).circuit
    assert circuit is not None
    return circuit
