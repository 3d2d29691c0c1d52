"""Place each circuit on a device, and check it, before an engine gets it."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from warnings import warn

import numpy as np

from qfmc.backends.devices import Device, Placed, assess, place
from qfmc.backends.devices.pulses import speaks
from qfmc.backends.devices.routing import SEEDS
from qfmc.backends.runners.engine import Engine, ProgramSets, Task
from qfmc.errors import InputError, LimitError, QfmcWarning
from qfmc.ir.circuit import Circuit

__all__ = ["on_device"]

_PLACED_CIRCUITS = 128
"""How many placed circuits are kept: more than one program set holds."""


def on_device(engine: Engine, sdk: str, device: Device, allow_noise: bool) -> Engine:
    """`engine` with `device`'s limits. A plain simulator runs the routed circuit in its own gates."""
    submit = engine.submit if sdk == device.sdk else None
    if submit is None and (engine.device is not None or not engine.local):
        raise InputError(f"{engine.name} cannot take circuits placed on {device.name}; leave out the device")

    @lru_cache(maxsize=_PLACED_CIRCUITS)
    def checked(circuit: Circuit) -> Placed:
        placed = place(circuit, device, verbatim=speaks(device.native_gates))
        verdict = assess(placed, device.shots[0])  # the runner keeps each task within the range of shots
        if verdict.problems:
            raise LimitError(f"{device.name} would reject this task: {verdict.problems[0]}")
        if verdict.warning and not (engine.local or allow_noise):
            raise LimitError(f"{verdict.warning}. It was not submitted; allow_noise=True submits it")
        if verdict.warning and engine.noisy:
            warn(verdict.warning, QfmcWarning, stacklevel=4)
        return placed

    def prepare(circuit: Circuit) -> Task:
        placed = checked(circuit)
        if submit is not None:
            built = placed.emit(sdk)
            return lambda shots, seed: placed.read_counts(submit(built, shots, seed))
        routed = placed.as_circuit()
        if routed.width > engine.max_qubits:
            raise LimitError(
                f"routed on {device.name} the circuit uses {routed.width} qubits, and {engine.name} holds "
                f"{engine.max_qubits}; lower --max-qubits, or use --engine gates"
            )
        return engine.prepare(routed)

    def run_set(circuits: Sequence[Circuit], shots: int, seed: int) -> list[dict[int, int]]:
        if submit is None or engine.submit_set is None:
            seeds = np.random.default_rng(seed).integers(SEEDS, size=len(circuits)).tolist()
            return [prepare(circuit)(shots, each) for circuit, each in zip(circuits, seeds, strict=True)]
        placed = list(map(checked, circuits))
        entries = engine.submit_set([each.emit(sdk) for each in placed], shots)
        return [
            {} if entry is None else each.read_counts(entry)
            for each, entry in zip(placed, entries, strict=True)
        ]

    sets = ProgramSets(lambda circuit: checked(circuit).program_bytes, run_set)
    least, most = max(engine.shots[0], device.shots[0]), min(engine.shots[1], device.shots[1])
    return replace(
        engine,
        name=engine.name if engine.device is device else f"{engine.name} as {device.name}",
        prepare=prepare,
        max_qubits=min(engine.max_qubits, device.qubits),
        shots=(min(least, most), most),
        device=device,
        program_sets=sets if device.program_sets else None,
    )
