"""Find a surface-code machine for some counts of logical operations, with Microsoft's estimator `qdk.qre`.

The estimator has the models: what a code distance costs and how often it fails, which factories distill T states,
and how many logical cycles each operation takes. It leaves the choice among machines to its caller. Here the run goes
as fast as its code allows, on the machine of least volume, qubits times time, that keeps the error budget.
"""

import os
from collections.abc import Iterator
from dataclasses import astuple, dataclass
from functools import cache
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from qfmc.extras import require

_DISTANCES = list(range(3, 50, 2))
"""The estimator's own list ends at 25, which is too little for a run of days."""
_MOST_OPERATIONS = 10**9
"""The estimator counts nanoseconds in 64 bits, which wrap around after 585 years. So many operations stay under that
on the slowest qubits at the greatest distance."""
_SYNTHESIS_SHARE = 1 / 3
"""The part of the error budget that approximating rotations may use; the code and the factories share the rest."""
_T_PER_ROTATION = range(5, 100)
"""From the estimator's least to where a rotation is more exact than any factory's T states."""


@dataclass(frozen=True)
class PhysicalQubit:
    """The times, in nanoseconds, and the chances of an error of one kind of qubit."""

    gate_ns: int
    measurement_ns: int
    error: float
    t_error: float
    """That of a physical T gate, which is where distillation starts."""


@dataclass(frozen=True)
class Operations:
    """How many there are of each logical operation that takes time. Clifford gates take none."""

    toffolis: int
    t_gates: int
    rotations: int
    measurements: int


@dataclass(frozen=True)
class Machine:
    """A machine that keeps the error budget, and its run."""

    physical_qubits: int
    seconds: float
    code_distance: int
    logical_qubits: int
    """With the space that the layout adds for routing."""
    logical_cycles: int
    t_states: int
    t_factories: int


def _volume(machine: Machine) -> float:
    return machine.physical_qubits * machine.seconds


def smallest_machine(
    width: int, operations: Operations, qubit: PhysicalQubit, error_budget: float
) -> Machine | None:
    """The machine of least volume for `operations` on `width` logical qubits, or None if none keeps the budget.

    The least distance that works may leave the factories so little of the budget that they dwarf the rest. So the
    distance rises for as long as that makes the volume smaller.
    """
    best = None
    for machine in _machines(width, operations, qubit, error_budget):
        if best is not None and _volume(machine) >= _volume(best):
            break
        best = machine
    return best


def _machines(
    width: int, operations: Operations, qubit: PhysicalQubit, error_budget: float
) -> Iterator[Machine]:
    """For each code distance that can keep the budget, from the least, the machine with the fewest qubits.

    A long run is cut into equal pieces, each with an equal share of the budget. Errors add up, so a machine that suits
    one piece suits the run.
    """
    pieces = -(-sum(astuple(operations)) // _MOST_OPERATIONS)
    piece = Operations(*(-(-number // pieces) for number in astuple(operations)))
    budget = error_budget / pieces
    for t_per_rotation in _T_PER_ROTATION:
        if _trace(width, piece, t_per_rotation).base_error <= _SYNTHESIS_SHARE * budget:
            break
    else:
        return

    ids = _qre().instruction_ids
    codes, factories = _codes_and_factories(qubit)
    longest_factory_ns = max(factory[ids.T].expect_time() for factory in factories)
    for distance, code in zip(_DISTANCES, codes, strict=True):
        cycle_ns = code[ids.LATTICE_SURGERY].expect_time(1)
        # A factory must finish within the run, so a very short run may have to wait for it.
        for slowdown in (2**doublings for doublings in count()):
            trace = _trace(width, piece, t_per_rotation, slowdown)
            results = (trace.estimate(code + factory, budget) for factory in factories)
            if fitting := [result for result in results if result is not None]:
                best = min(fitting, key=lambda result: result.qubits)
                whole = _trace(width, operations, t_per_rotation, slowdown)
                yield Machine(
                    physical_qubits=best.qubits,
                    seconds=whole.depth * cycle_ns / 1e9,
                    code_distance=distance,
                    logical_qubits=whole.compute_qubits,
                    logical_cycles=whole.depth,
                    t_states=whole.resource_states.get(ids.T, 0),
                    t_factories=sum(factory.copies for factory in best.factories.values()),
                )
                break
            if trace.depth * cycle_ns >= longest_factory_ns:
                break


def _qre() -> Any:
    """The estimator's package, with its models loaded and its telemetry off."""
    # Each is read once, on import. The second is the name in the package qsharp, which some releases build on.
    os.environ["QDK_PYTHON_TELEMETRY"] = os.environ["QSHARP_PYTHON_TELEMETRY"] = "none"
    require("qdk.qre.models", "qdk")
    require("qdk.qre.instruction_ids", "qdk")
    return require("qdk.qre", "qdk")


def _trace(width: int, operations: Operations, t_per_rotation: int, slowdown: int = 1) -> Any:
    """The estimator's form of `operations`, one after another, as cycles of lattice surgery that use up T states."""
    qre = _qre()
    ids, trace = qre.instruction_ids, qre.Trace(width)
    for instruction, qubits, times in (
        (ids.RZ, [0], operations.rotations),
        (ids.T, [0], operations.t_gates),
        (ids.CCX, [0, 1, 2], operations.toffolis),
        (ids.MEAS_Z, [0], operations.measurements),
    ):
        if times:
            trace.add_block(repetitions=times).add_operation(instruction, qubits)
    # PSSPC, or parallel synthesis sequential Pauli computation, is the estimator's layout of logical qubits.
    laid_out = qre.PSSPC(num_ts_per_rotation=t_per_rotation, ccx_magic_states=False).transform(trace)
    return qre.LatticeSurgery(slow_down_factor=float(slowdown)).transform(laid_out)


@cache
def _codes_and_factories(qubit: PhysicalQubit) -> tuple[list[Any], list[Any]]:
    """The surface code at each distance, and each factory that no other beats, as the estimator's instruction sets."""
    qre = _qre()
    hardware = qre.models.GateBased(
        error_rate=qubit.error, gate_time=qubit.gate_ns, measurement_time=qubit.measurement_ns
    )
    context = hardware.context()
    t_gate = context.add_instruction(
        qre.instruction_ids.T, encoding=qre.PHYSICAL, arity=1, time=qubit.gate_ns, error_rate=qubit.t_error
    )
    physical = hardware.provided_isa(context) + context.make_isa(t_gate)
    codes = qre.models.SurfaceCode.q(distance=_DISTANCES)
    with TemporaryDirectory() as folder:  # it makes its cache's folder even when told to keep no cache
        designer = qre.models.RoundBasedFactory(code_query=codes, cache_dir=Path(folder), use_cache=False)
        factories = list(designer.provided_isa(physical, context))
    return list(codes.enumerate(context)), factories
