"""How to compile a program, as one checked value, and the pipeline of passes that follows from it."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any, cast

from qfmc.backends.devices import Device, load_device
from qfmc.errors import InputError
from qfmc.ir import Circuit, Program, Tally
from qfmc.ir.lifting import is_gate_list, is_imported
from qfmc.ir.registers import whole_number
from qfmc.ir.statements import blocks_of
from qfmc.passes.base import Pass, option_text
from qfmc.passes.blocks.columns import KeepColumns
from qfmc.passes.blocks.raising import RaiseBlocks
from qfmc.passes.blocks.unloading import SplitLoads
from qfmc.passes.gates.choosing import ChooseSpelling
from qfmc.passes.gates.gate_sets import ConvertGates
from qfmc.passes.gates.schedule import Schedule
from qfmc.passes.gates.spend import SpendQubits
from qfmc.passes.gates.unroll import Unroll
from qfmc.passes.lower import Lower
from qfmc.passes.pipeline import Pipeline
from qfmc.search.fitting import declared_width
from qfmc.search.objectives import Objective


@dataclass(frozen=True, kw_only=True, eq=False)
class Options:
    """The choices that change what a circuit costs and where it runs, but not what it computes.

    The fields are the keywords of `qfmc.compile_program`, as the user gave them. A value that cannot be used is
    refused when the options are made, and so before any data is read. Three defaults depend on the device;
    `chosen_objective`, `chosen_gate_set` and `budget` have them filled in.
    """

    optimization: int = 2
    objective: str | None = None
    max_qubits: int | None = None
    effort: int | None = None
    """About how many circuits the search among lowerings may build."""
    passes: str | Pipeline | None = None
    """Replaces the pipeline that `optimization` names."""
    lowering: Mapping[str, str | int] = field(default_factory=dict)
    """Options of the `lower` pass, such as {"popcount": "blocked", "block": 64}."""
    merge: bool = True
    """Whether equal columns of a table may be merged, and those that cannot count be dropped."""
    gate_set: str | None = None
    uncompute: str = "unitary"
    device: Any = None
    """Anything that `load_device` takes."""
    verbatim: bool = False
    seed: int = 0
    """Seeds the placement on a device."""
    verify_each: bool = False
    measure_passes: bool = False

    def __post_init__(self) -> None:
        if self.optimization not in (0, 1, 2):
            raise InputError(f"there is no -O{self.optimization}; choose -O0, -O1 or -O2")
        if self.verbatim and self.device is None:
            raise InputError("--verbatim gives a device's native gates; give --device")
        self.pipeline()  # each pass checks its own options

    @cached_property
    def chip(self) -> Device | None:
        """The qubits, gates and error rates of `device`, which may have been given as a name or a file."""
        return None if self.device is None else load_device(self.device)

    @property
    def is_for_hardware(self) -> bool:
        """Whether the circuit is meant for today's devices, where most errors come from two-qubit gates."""
        return self.device is not None

    @property
    def chosen_objective(self) -> str | None:
        """`objective`, which for hardware is few CXs unless it is given. None leaves it to the pipeline."""
        return self.objective or ("cx" if self.is_for_hardware else None)

    @property
    def chosen_gate_set(self) -> str:
        """`gate_set`, which unless it is given is `cx` for hardware and `toffoli` otherwise."""
        return self.gate_set or ("cx" if self.is_for_hardware else "toffoli")

    @property
    def budget(self) -> int | None:
        """The most qubits that the circuit may have: the lesser of `max_qubits` and the device's."""
        if self.chip is None:
            return self.max_qubits
        if self.max_qubits is None:
            return self.chip.qubits
        return min(self.chip.qubits, whole_number("--max-qubits", self.max_qubits, 1))

    def pipeline(self, program: Program | None = None, to_gates: bool = True) -> Pipeline:
        """The passes that these options ask for, with the objective, the budget and the pins set on `lower`.

        A `program` of plain gates, such as an imported one, has its own -O2: slower passes, and none on blocks.
        Without `to_gates`, a pipeline of block passes stays one, unless an option is about gates.
        """
        is_usual = (self.optimization, self.passes) == (2, None)
        is_plain = is_usual and program is not None and (is_imported(program) or is_gate_list(program))
        pipeline = Pipeline(
            tuple(self._within_budget(step, program) for step in self._named_passes(is_plain))
        )
        if not self.merge and self._may_merge(program):
            pipeline = Pipeline((KeepColumns(), *pipeline.passes))
        if not to_gates and not self._is_about_gates:
            return pipeline
        pins = self._pins()
        conversion = ConvertGates.configured({"gate_set": self.chosen_gate_set, "uncompute": self.uncompute})
        if self.uncompute == "measure":
            # Only a Toffoli onto a clean qubit can be measured away, and scheduling would move CXs before it.
            pins.setdefault("adder", "fresh")
            pipeline = Pipeline(tuple(step for step in pipeline.passes if not isinstance(step, Schedule)))
        pipeline = pipeline.with_lowering(**pins).with_lowering(
            objective=self.chosen_objective, max_qubits=self.budget, effort=self.effort
        )
        if self.uncompute == "measure" and self.optimization and self.passes is None:
            pipeline = pipeline.with_last_block_pass(SplitLoads())
        if conversion == ConvertGates("toffoli", "unitary"):
            return pipeline
        if not is_plain:
            return Pipeline((*pipeline.passes, conversion))
        choice = ChooseSpelling(conversion.gate_set, conversion.uncompute, self._aim)
        names = "phases,parities" if self._aim == "cx" else "phases"
        tidying = Pipeline.parse(names).passes[1:]  # without the `lower` that it implies
        return Pipeline((*pipeline.passes, choice, *tidying))

    def lower(self, program: Program) -> Circuit:
        """The circuit of one program among many that share these options, as the oracles of a mining run do.

        A pin that this program has no use for may serve the next, so it gets no warning.
        """
        circuit = self.pipeline().run(program, verify_each=self.verify_each, quiet=True).circuit
        assert circuit is not None
        return circuit

    @property
    def _aim(self) -> Objective:
        """`chosen_objective`, for the passes beside `lower` that have one. That pass refuses an unknown name."""
        return cast(Objective, self.chosen_objective or "depth")

    @property
    def _is_about_gates(self) -> bool:
        """Whether an option is given that would have no effect unless the blocks are lowered."""
        steers_search = any(each is not None for each in (self.chosen_objective, self.budget, self.effort))
        converts = (self.chosen_gate_set, self.uncompute) != ("toffoli", "unitary")
        return steers_search or converts or bool(self.lowering)

    def _may_merge(self, program: Program | None) -> bool:
        """Whether there can be a tally, whose passes and lowerings are what merges. -O0 makes none."""
        if self.optimization or self.passes is not None:
            return True
        return program is not None and any(isinstance(block, Tally) for block in blocks_of(program.body))

    def _named_passes(self, is_plain: bool) -> tuple[Pass, ...]:
        """The passes of `-O` or `--passes`, or those for a program of plain gates."""
        if is_plain:
            usual = Pipeline.parse("gates").passes
            passes = tuple(Unroll(always=True) if step == Unroll() else step for step in usual)
            if self.budget is not None and self.chosen_objective in (None, "depth"):
                return (*passes, SpendQubits())
            return passes
        named = f"O{self.optimization}" if self.passes is None else self.passes
        return (Pipeline.parse(named) if isinstance(named, str) else named).passes

    def _within_budget(self, step: Pass, program: Program | None) -> Pass:
        """`step`, told the budget if it adds qubits and has no limit of its own."""
        if step == RaiseBlocks() and program is not None:
            return RaiseBlocks(self.budget or declared_width(program), self._aim)
        if isinstance(step, SpendQubits) and step.max_qubits is None:
            return replace(step, max_qubits=self.budget)
        return step

    def _pins(self) -> dict[str, Any]:
        """`lowering` as fields of the `lower` pass, each checked and in its own type."""
        parsed = Lower.configured({key: option_text(value) for key, value in self.lowering.items()})
        pins = {pin.name: getattr(parsed, pin.name) for pin in fields(parsed) if pin.name in self.lowering}
        if parsed.more:
            pins["more"] = parsed.more
        return pins
