"""Run passes in order, and say what each one did."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from time import perf_counter
from typing import Any

from qfmc.errors import InputError, LimitError
from qfmc.ir import Circuit, Cost, Program
from qfmc.passes.base import BlockPass, GatePass, Pass
from qfmc.passes.blocks.columns import DropDeadColumns, MergeColumns, ProjectClasses
from qfmc.passes.blocks.fusion import FuseCompare, FuseLoads
from qfmc.passes.blocks.ranges import DecodeByRanges
from qfmc.passes.blocks.xor import TradeAndForXor
from qfmc.passes.gates.cancel import CancelInverses
from qfmc.passes.gates.constants import PropagateConstants
from qfmc.passes.gates.dead import DropDeadGates
from qfmc.passes.gates.gate_sets import ConvertGates
from qfmc.passes.gates.rebalance import RebalanceCx
from qfmc.passes.gates.reuse import ReuseQubits
from qfmc.passes.gates.schedule import Schedule
from qfmc.passes.lower import Lower
from qfmc.passes.lowering.plan import Plan
from qfmc.passes.lowering.program import lower
from qfmc.passes.verifier import Verdict, verify, verify_lowering
from qfmc.plugins import Registry

_BUILT_IN: list[type[Pass]] = [
    FuseLoads, FuseCompare, ProjectClasses, DropDeadColumns, MergeColumns, TradeAndForXor, DecodeByRanges, Lower,
    PropagateConstants, DropDeadGates, CancelInverses, RebalanceCx, Schedule, ReuseQubits, ConvertGates,
]  # fmt: skip
PASSES: Registry[type[Pass]] = Registry("pass", "qfmc.passes", {kind.name: kind for kind in _BUILT_IN})

PIPELINES = {
    "O0": "lower",
    "O1": "fuse_loads,fuse_compare,drop_dead_columns,merge_columns,decode_by_ranges,lower,"
    "propagate_constants,drop_dead_gates,cancel_inverses,reuse_qubits",
    "O2": "fuse_loads,fuse_compare,project_classes,drop_dead_columns,merge_columns,trade_and_for_xor,"
    "decode_by_ranges,lower,propagate_constants,drop_dead_gates,cancel_inverses,rebalance_cx,schedule,"
    "reuse_qubits",
}

_ENTRY = re.compile(r"\s*([\w.-]+)\s*(?:\{([^{}]*)\})?\s*(?:,|$)")


@dataclass(frozen=True)
class Step:
    """One pass as it ran. The cost of a program that is still in blocks is that of its default lowering."""

    name: str
    seconds: float
    cost: Cost | None = None
    verdict: Verdict | None = None

    def as_dict(self) -> dict[str, Any]:
        """Without the time, so that a report depends on its input alone."""
        cost, verdict = (None if part is None else part.as_dict() for part in (self.cost, self.verdict))
        return {"pass": self.name, "cost": cost, "verification": verdict}


@dataclass(frozen=True)
class Outcome:
    program: Program
    """After the block passes."""
    circuit: Circuit | None
    """After all passes; None if the pipeline never lowers."""
    plan: Plan | None
    steps: tuple[Step, ...]


@dataclass(frozen=True)
class Pipeline:
    """Block passes, then `lower`, then gate passes. `lower` is implied before the first gate pass."""

    passes: tuple[Pass, ...]

    def __post_init__(self) -> None:
        passes = list(self.passes)
        blocks = next((i for i, step in enumerate(passes) if not isinstance(step, BlockPass)), len(passes))
        if blocks < len(passes) and not isinstance(passes[blocks], Lower):
            passes.insert(blocks, Lower())
        for step in passes[blocks + 1 :]:
            if not isinstance(step, GatePass):
                raise InputError(f"{step} needs blocks; put it before lower and the gate passes")
        object.__setattr__(self, "passes", tuple(passes))

    @staticmethod
    def parse(text: str) -> "Pipeline":
        """Read `name,name{option=value option=value},...`, where `O0`, `O1` and `O2` name whole pipelines."""
        return Pipeline(tuple(_parse(text)))

    def with_lowering(self, **options: Any) -> "Pipeline":
        """The same pipeline, made to lower, with those `options` of `lower` that are not None."""
        given = {name: value for name, value in options.items() if value is not None}
        passes = (
            self.passes if any(isinstance(step, Lower) for step in self.passes) else (*self.passes, Lower())
        )
        return Pipeline(tuple(replace(step, **given) if isinstance(step, Lower) else step for step in passes))

    def run(self, program: Program, *, measure: bool = False, verify_each: bool = False) -> Outcome:
        """With `measure`, cost the IR after each pass. With `verify_each`, check it against `program`."""
        original, steps = program, []

        def record(
            name: str, seconds: float, result: Program | Circuit, verdict: Verdict | None = None
        ) -> None:
            if verify_each:
                verdict = (verify(original, result) if verdict is None else verdict).after(name).require()
            steps.append(Step(name, seconds, _cost(result) if measure else None, verdict))

        record("input", 0.0, program)
        for step in self.passes:
            if isinstance(step, BlockPass):
                start, program = perf_counter(), step.run(program)
                record(str(step), perf_counter() - start, program)
        lowering = next((step for step in self.passes if isinstance(step, Lower)), None)
        if lowering is None:
            return Outcome(program, None, None, tuple(steps))
        gate_passes = [step for step in self.passes if isinstance(step, GatePass)]

        def finish(circuit: Circuit) -> Circuit:
            for step in gate_passes:
                circuit = step.run(circuit)
            return circuit

        start, chosen = perf_counter(), lowering.choose(program, finish)
        seconds = perf_counter() - start
        if measure or verify_each:  # the search keeps only its result, so take the winner through again
            circuit = lower(program, chosen.plan)
            verdict = verify_lowering(program, chosen.plan, circuit) if verify_each else None
            record(str(lowering), seconds, circuit, verdict)
            for gate_pass in gate_passes:
                start, circuit = perf_counter(), gate_pass.run(circuit)
                record(str(gate_pass), perf_counter() - start, circuit)
        else:
            steps.append(Step(str(lowering), seconds))
        return Outcome(program, chosen.circuit, chosen.plan, tuple(steps))

    def __str__(self) -> str:
        return ",".join(map(str, self.passes))


def parse_options(text: str) -> Mapping[str, str]:
    """Read `option=value` pairs, split by spaces or commas."""
    pairs = [pair.partition("=") for pair in text.replace(",", " ").split()]
    for key, _, value in pairs:
        if not value:
            raise InputError(f"write an option as name=value, not {key!r}")
    return {key.replace("-", "_"): value for key, _, value in pairs}


def _parse(text: str) -> list[Pass]:
    passes, position = [], 0
    while text[position:].strip():
        entry = _ENTRY.match(text, position)
        if entry is None:
            raise InputError(
                f"cannot read the pipeline at {text[position:]!r}; write name,name{{option=value}}"
            )
        name, position = entry[1], entry.end()
        if name in PIPELINES and not entry[2]:
            passes += _parse(PIPELINES[name])
        else:
            passes.append(PASSES.find(name).configured(dict(parse_options(entry[2] or ""))))
    return passes


def _cost(result: Program | Circuit) -> Cost | None:
    try:
        return result.cost if isinstance(result, Circuit) else lower(result, Plan()).cost
    except LimitError:  # too large before the passes have shrunk it
        return None
