"""Run passes in order, and say what each one did."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from time import perf_counter
from typing import Any, TypeVar
from warnings import warn

from qfmc import watching
from qfmc.errors import InputError, LimitError, QfmcWarning
from qfmc.ir import Block, Circuit, Cost, Program
from qfmc.ir.forms import Code, as_program
from qfmc.ir.lifting import is_imported
from qfmc.ir.statements import blocks_of
from qfmc.passes.base import BlockPass, GatePass, Pass, run_checked
from qfmc.passes.blocks.columns import DropDeadColumns, KeepColumns, MergeColumns, ProjectClasses
from qfmc.passes.blocks.fusion import FuseCompare, FuseLoads
from qfmc.passes.blocks.raising import RaiseBlocks
from qfmc.passes.blocks.ranges import DecodeByRanges
from qfmc.passes.blocks.unloading import SplitLoads
from qfmc.passes.blocks.xor import TradeAndForXor
from qfmc.passes.gates.cancel import CancelInverses
from qfmc.passes.gates.choosing import ChooseSpelling
from qfmc.passes.gates.constants import PropagateConstants
from qfmc.passes.gates.dead import DropDeadGates
from qfmc.passes.gates.folding import FoldPhases
from qfmc.passes.gates.gate_sets import ConvertGates
from qfmc.passes.gates.linear import ResynthesizeCx
from qfmc.passes.gates.merge import MergeFlips
from qfmc.passes.gates.pack import PackLayers
from qfmc.passes.gates.parities import ResynthesizeParities
from qfmc.passes.gates.rebalance import RebalanceCx
from qfmc.passes.gates.reuse import ReuseQubits
from qfmc.passes.gates.schedule import Schedule
from qfmc.passes.gates.spend import SpendQubits
from qfmc.passes.gates.unroll import Unroll
from qfmc.passes.lower import Lower, overall_plan
from qfmc.plugins import Registry
from qfmc.search.rivals import winner
from qfmc.search.search import Judge
from qfmc.search.statistics import Statistics
from qfmc.synthesis.plan import Plan
from qfmc.synthesis.program import lower
from qfmc.verification.verdict import Verdict
from qfmc.verification.verifier import verify, verify_lowering

_BUILT_IN: list[type[Pass]] = [
    FuseLoads, FuseCompare, ProjectClasses, DropDeadColumns, MergeColumns, TradeAndForXor, DecodeByRanges, Lower,
    PropagateConstants, DropDeadGates, CancelInverses, RebalanceCx, Schedule, ReuseQubits, ConvertGates,
    Unroll, MergeFlips, ResynthesizeCx, PackLayers, SpendQubits, FoldPhases, RaiseBlocks, ChooseSpelling,
    ResynthesizeParities, SplitLoads, KeepColumns,
]  # fmt: skip
PASSES: Registry[type[Pass]] = Registry("pass", "qfmc.passes", {kind.name: kind for kind in _BUILT_IN})
"""The passes by name."""

PIPELINES = {
    "O0": "lower",
    "O1": "fuse_loads,fuse_compare,drop_dead_columns,merge_columns,decode_by_ranges,lower,"
    "propagate_constants,drop_dead_gates,cancel_inverses,reuse_qubits",
    "O2": "fuse_loads,fuse_compare,project_classes,drop_dead_columns,merge_columns,trade_and_for_xor,"
    "decode_by_ranges,lower,propagate_constants,drop_dead_gates,cancel_inverses,rebalance_cx,schedule,"
    "reuse_qubits",
    "gates": "raise_blocks,lower,drop_dead_gates,unroll,propagate_constants,cancel_inverses,merge_flips,"
    "rebalance_cx{least=4},resynthesize_cx,pack_layers,resynthesize_cx,pack_layers,reuse_qubits",
    "phases": "unroll,cancel_inverses,fold_phases,cancel_inverses,merge_flips,resynthesize_cx,pack_layers",
    "parities": "resynthesize_parities,cancel_inverses,pack_layers",
}
"""By name. For a program of plain gates, -O2 is `gates`, and `phases` follows any change of gate set; and that
`parities`, if the objective is `cx`."""

_SEARCH_STEPS = 30
"""In a progress bar, the search among lowerings, with the gate passes, counts as so many block passes."""
_ENTRY = re.compile(r"\s*([\w.-]+)\s*(?:\{([^{}]*)\})?\s*(?:,|$)")
_Code = TypeVar("_Code", Program, Circuit)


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
    """What a pipeline made of a program."""

    program: Program
    """After the block passes."""
    circuit: Circuit | None
    """After all passes; None if the pipeline never lowers."""
    plan: Plan | None
    """The choices of all blocks as one plan; the costliest block's where they differ."""
    steps: tuple[Step, ...]
    plans: Mapping[Block, Plan] = field(default_factory=dict)
    """The plan of each block that has a choice."""
    search: Statistics | None = None
    """How many plans the search estimated and built; None if the pipeline never lowers."""
    raised: tuple[Block, ...] = ()
    """The blocks of `program` that `raise_blocks` found in plain gates."""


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
        """Read `name,name{option=value option=value},...`, where a name in `PIPELINES` is all its passes."""
        return Pipeline(tuple(_parse(text)))

    def with_lowering(self, **options: Any) -> "Pipeline":
        """The same pipeline, made to lower, with those `options` of `lower` that are not None."""
        given = {name: value for name, value in options.items() if value is not None}
        passes = (
            self.passes if any(isinstance(step, Lower) for step in self.passes) else (*self.passes, Lower())
        )
        return Pipeline(tuple(replace(step, **given) if isinstance(step, Lower) else step for step in passes))

    def with_last_block_pass(self, step: BlockPass) -> "Pipeline":
        """The same pipeline, with `step` after its other block passes."""
        count = sum(isinstance(each, BlockPass) for each in self.passes)
        return Pipeline((*self.passes[:count], step, *self.passes[count:]))

    def run(
        self,
        program: Code,
        *,
        measure: bool = False,
        verify_each: bool = False,
        quiet: bool = False,
        judge: Judge | None = None,
    ) -> Outcome:
        """With `measure`, cost the IR after each pass. With `verify_each`, check it against `program`.

        A pin of `lower` that has no effect gives a `QfmcWarning`, unless `quiet` is set. Of the circuits that are
        nearly the best, the one that `judge` gives the least figure is taken.
        """
        block_passes = sum(isinstance(step, BlockPass) for step in self.passes)
        with watching.task(block_passes + _SEARCH_STEPS) as begin:
            return self._run(program, measure, verify_each, quiet, judge, begin)

    def _run(
        self,
        program: Code,
        measure: bool,
        verify_each: bool,
        quiet: bool,
        judge: Judge | None,
        begin: watching.Begin,
    ) -> Outcome:
        # No pass has to carry the global phase along: it is put aside here, and added to what they make.
        program = as_program(program)
        phase = program.global_phase
        original = program = _turned(program, -phase)
        steps: list[Step] = []

        def record(
            name: str, seconds: float, result: Program | Circuit, verdict: Verdict | None = None
        ) -> None:
            if verify_each:
                verdict = verify(original, result, exact_phase=True) if verdict is None else verdict
                verdict = verdict.after(name).require()
            steps.append(Step(name, seconds, _cost(result) if measure else None, verdict))

        record("input", 0.0, program)
        rivals = [program]  # programs that do the same, the one after all block passes first
        for step in self.passes:
            if isinstance(step, BlockPass):
                begin(step.name)
                start, rivals = perf_counter(), [rival for each in rivals for rival in step.rivals(each)]
                record(str(step), perf_counter() - start, rivals[0])
        raises = any(isinstance(step, RaiseBlocks) for step in self.passes)
        lowering = next((step for step in self.passes if isinstance(step, Lower)), None)
        if lowering is None:
            raised = _new_blocks(original, rivals[0]) if raises else ()
            return Outcome(_turned(rivals[0], phase), None, None, tuple(steps), raised=raised)
        gate_passes = [step for step in self.passes if isinstance(step, GatePass)]

        rotations = any(isinstance(step, ConvertGates) and step.gate_set == "cx" for step in gate_passes)
        start, finish = perf_counter(), partial(_variants, gate_passes)
        imported = is_imported(original)
        begin("lowering", _SEARCH_STEPS)
        searches = [lowering.search(each, finish, rotations, imported) for each in rivals]
        search, chosen = winner(searches, lowering.objective, lowering.max_qubits, judge)
        seconds, program, plans = perf_counter() - start, search.built.program, chosen.candidate.plans
        for reason in () if quiet else lowering.idle_pins(chosen):
            warn(reason, QfmcWarning, stacklevel=2)
        if measure or verify_each:  # the search keeps only its results, so take the winner through again
            circuit = lower(program, chosen.default, plans=plans)
            verdict = verify_lowering(program, plans, circuit) if verify_each else None
            record(str(lowering), seconds, circuit, verdict)
            trades = [place for place, gate_pass in enumerate(gate_passes) if gate_pass.is_trade]
            for place, gate_pass in enumerate(gate_passes):
                start = perf_counter()
                if place not in trades[len(trades) - chosen.variant :]:
                    circuit = run_checked(gate_pass, circuit)
                record(str(gate_pass), perf_counter() - start, circuit)
        else:
            steps.append(Step(str(lowering), seconds))
        plan = overall_plan(chosen, lowering.menu)
        for block in plans:
            block.drop_cache()
        raised = _new_blocks(original, program) if raises else ()
        program, circuit = _turned(program, phase), _turned(chosen.circuit, phase)
        return Outcome(program, circuit, plan, tuple(steps), plans, search.statistics, raised)

    def __str__(self) -> str:
        return ",".join(map(str, self.passes))


def _turned(code: _Code, phase: float) -> _Code:
    """`code` with `phase` added to its global phase."""
    return replace(code, global_phase=code.global_phase + phase) if phase else code


def _new_blocks(before: Program, after: Program) -> tuple[Block, ...]:
    """The blocks of `after` that are no plain gates, and that `before` does not have."""
    given = {id(block) for block in blocks_of(before.body)}
    return tuple(block for block in blocks_of(after.body) if block.is_planned and id(block) not in given)


def _variants(gate_passes: Sequence[GatePass], circuit: Circuit) -> list[Circuit]:
    """The circuit after all the passes, after all but the last trade, all but the last two, and so on.

    Where a trade changed nothing, the same circuit stands twice, and the later passes go over it once.
    """
    circuits = [circuit]
    with watching.task(len(gate_passes)) as begin:
        for step in gate_passes:
            begin(step.name)
            if step.is_trade:
                circuits = [run_checked(step, circuits[0]), *circuits]
            else:
                results = {each: run_checked(step, each) for each in dict.fromkeys(circuits)}
                circuits = [results[each] for each in circuits]
    return circuits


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
