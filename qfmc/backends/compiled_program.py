"""`qfmc.compile_program`: any built or imported program, optimized and perhaps placed on a device."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any

from qfmc.backends import targets
from qfmc.backends.devices import Placed, load_device, place
from qfmc.backends.devices.placement import loss
from qfmc.backends.finished import Finished
from qfmc.errors import BudgetError, InputError
from qfmc.files import PathLike, write_text
from qfmc.ir import Circuit, Program, lift
from qfmc.ir.registers import whole_number
from qfmc.passes import Outcome, Pipeline
from qfmc.passes.options import Options

REPORT_VERSION = 1
"""Of `CompiledProgram.report`; it rises when a key changes its meaning."""


@dataclass(frozen=True, eq=False, repr=False)
class CompiledProgram(Finished):
    """A program's circuit, ready to emit, verify, estimate and report on."""

    source_program: Program
    """The program as it was given."""
    circuit: Circuit
    outcome: Outcome
    """What each pass did, and the plan that was chosen."""
    placed: Placed | None = None
    """The circuit as the device takes it, if one was given."""

    @property
    def program(self) -> Program:
        """The blocks after the block passes."""
        return self.outcome.program

    def emit(self, target: str) -> Any:
        """The SDK's own circuit object; a string for `qasm3` and `qasm2`, and a `Program` of its gates for `ir`."""
        if target == "ir":
            return lift(self.circuit)
        return targets.emit(self.circuit, target) if self.placed is None else self.placed.emit(target)

    def source(self, target: str) -> Iterator[str]:
        """The text for `target`, in pieces, made without its SDK."""
        if target == "ir":
            return iter([str(self.emit(target))])
        return targets.source(self.circuit, target) if self.placed is None else self.placed.source(target)

    def write(self, path: PathLike, target: str | None = None) -> None:
        """Write atomically, for `target` or else for `default_target`."""
        target = target or self.default_target
        if target == "ir":
            write_text(path, self.source(target))
        elif self.placed is None:
            targets.write(self.circuit, path, target)
        else:
            self.placed.write(path, target)

    def summary(self) -> str:
        """What the circuit costs, in a line."""
        return self.circuit.summary()

    def report(self, shots: int | None = None) -> dict[str, Any]:
        """Everything about the circuit, as JSON values. It has no times, so the same input gives the same."""
        report = {
            "format_version": REPORT_VERSION,
            "kind": "program",
            **self._cost_report(),
            "registers": {name: list(qubits) for name, qubits in self.circuit.registers.items()},
            "measured": list(self.circuit.measured),
        }
        if self.placed is not None:
            routed = self.placed.program
            layout = {"final_layout": list(routed.final), "measured": list(routed.measured)}
            report["device"] = self.assess(shots).as_dict() | layout
        return report

    def __repr__(self) -> str:
        return f"<CompiledProgram {self.summary()}>"

    def _repr_html_(self) -> str:
        return self.cost._repr_html_()


def compile_program(
    program: Program,
    *,
    optimization: int = 2,
    objective: str | None = None,
    max_qubits: int | None = None,
    passes: str | Pipeline | None = None,
    lowering: Mapping[str, str | int] | None = None,
    gate_set: str | None = None,
    uncompute: str = "unitary",
    device: Any = None,
    verbatim: bool = False,
    seed: int = 0,
    verify_each: bool = False,
    measure_passes: bool = False,
) -> CompiledProgram:
    """Optimize and lower a program from a `Builder` or from `load`. The options are those of `qfmc.compile`.

    For a `device`, the objective and the gate set are `cx` unless they are given, and its qubits are the budget.
    """
    if not isinstance(program, Program):
        raise InputError(
            f"cannot compile a {type(program).__name__}; get a program from qfmc.load or a Builder"
        )
    chip = None if device is None else load_device(device)
    if chip is None and verbatim:
        raise InputError("--verbatim spells a circuit in a device's own gates; give --device")
    if chip is not None:
        objective, gate_set = objective or "cx", gate_set or "cx"
        max_qubits = (
            chip.qubits
            if max_qubits is None
            else min(chip.qubits, whole_number("--max-qubits", max_qubits, 1))
        )

    @cache
    def placed(circuit: Circuit) -> Placed:
        return place(circuit, chip, verbatim, whole_number("--seed", seed))

    options = Options(
        optimization, objective, max_qubits, passes, lowering or {}, gate_set or "toffoli", uncompute
    )
    judge = (lambda circuit: loss(placed(circuit))) if chip and objective == "cx" else None
    try:
        outcome = options.pipeline(program=program).run(
            program, measure=measure_passes, verify_each=verify_each, judge=judge
        )
    except BudgetError as error:
        if chip is None or error.least <= chip.qubits:
            raise
        needs = f"{chip.name} has {chip.qubits} qubits and the narrowest circuit needs {error.least}"
        raise BudgetError(f"{needs}; choose a larger device", error.least) from None
    assert outcome.circuit is not None
    return CompiledProgram(
        program, outcome.circuit, outcome, None if chip is None else placed(outcome.circuit)
    )
