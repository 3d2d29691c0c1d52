"""Run circuits on an SDK's simulator, or on a sampler or device that the user hands over."""

from dataclasses import replace
from typing import Any

from qfmc.backends.counts import sdk_of
from qfmc.backends.devices import load_device
from qfmc.backends.noise import Noise
from qfmc.backends.runners import braket, cirq, pennylane, qiskit
from qfmc.backends.runners.base import DEFAULT_MAX_TASKS, Runner
from qfmc.backends.runners.on_device import on_device
from qfmc.errors import InputError

__all__ = ["DEFAULT_MAX_TASKS", "ENGINES", "Runner", "runner"]

ENGINES = ("qiskit", "cirq", "pennylane", "braket")
"""The SDKs whose local simulator `runner` takes by name."""


def runner(
    engine: Any,
    *,
    seed: int | None,
    noise: Noise | None = None,
    max_tasks: int | None = None,
    device: Any = None,
    allow_noise: bool = False,
) -> Runner:
    """A runner on `engine`: one of `ENGINES` for that SDK's local simulator, or the user's own object.

    That object is a Qiskit sampler or backend, a Cirq sampler, a PennyLane device or a Braket device. Unless
    it is known to be local, it gets at most `max_tasks` tasks (default `DEFAULT_MAX_TASKS`). With `device`,
    which is anything that `load_device` takes, each circuit is first placed on that device; an object
    that is a QPU needs no `device`. A QPU is not sent a circuit whose result would be noise, unless
    `allow_noise` is set. A `Runner` is returned as it is.
    """
    if isinstance(engine, Runner):
        return engine
    sdk, own = (engine, None) if isinstance(engine, str) else (sdk_of(engine), engine)
    if sdk not in ENGINES:
        raise InputError(
            f"cannot run circuits on {engine!r}; give one of {', '.join(ENGINES)}, or a Qiskit sampler or "
            "backend, a Cirq sampler, a PennyLane device or a Braket device"
        )
    if noise is not None and (sdk != "qiskit" or own is not None):
        raise InputError("--noise is for the Aer simulator only; use --engine qiskit")
    if sdk == "qiskit":
        found = qiskit.aer(noise) if own is None else qiskit.engine(own)
    else:
        found = {"braket": braket.engine, "cirq": cirq.engine, "pennylane": pennylane.engine}[sdk](own)
    found = replace(found, takes_seed=own is None)
    chip = found.device if device is None else load_device(device)
    if chip is not None:
        found = on_device(found, sdk, chip, allow_noise)
    return Runner(found, seed, max_tasks)
