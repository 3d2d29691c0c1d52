"""Run a program or a circuit on one input."""

import numpy as np

from qfmc.errors import InputError
from qfmc.ir import Circuit, Program
from qfmc.ir.forms import Code, as_runnable, register_widths
from qfmc.ir.table import unpack, word_count
from qfmc.ir.values import Values
from qfmc.sim.blocks import run_program
from qfmc.sim.gates import run_circuit


def evaluate(code: Code, /, **inputs: int) -> dict[str, int]:
    """The inputs and outputs after running `code`. Registers that are not given start at zero."""
    end, widths = _run(as_runnable(code), inputs)
    if end.lanes > 1:
        raise InputError("the result is a superposition; use distribution")
    return {name: int.from_bytes(end.registers[name][0].tobytes(), "little") for name in widths}


def distribution(code: Code, /, **inputs: int) -> dict[int, float]:
    """The exact chance of each value of the measured bits."""
    code = as_runnable(code)
    end, widths = _run(code, inputs)
    bits = {name: unpack(end.registers[name], width) for name, width in widths.items()}
    if isinstance(code, Circuit):
        measured = np.hstack(list(bits.values()))[:, list(code.measured)]
    else:
        measured = np.hstack([np.zeros((end.lanes, 0)), *(bits[m.name][:, m.index] for m in code.measured)])
    if not measured.size:
        raise InputError("nothing is measured; measure a register, or use evaluate")
    chances: dict[int, float] = {}
    for row, amplitude in zip(
        np.packbits(measured == 1, axis=1, bitorder="little"), end.amplitudes, strict=True
    ):
        value = int.from_bytes(row.tobytes(), "little")
        chances[value] = chances.get(value, 0.0) + float(abs(amplitude) ** 2)
    return dict(sorted(chances.items()))


def _run(code: Program | Circuit, inputs: dict[str, int]) -> tuple[Values, dict[str, int]]:
    widths = register_widths(code)
    start = Values(1)
    for name, value in {**dict.fromkeys(widths, 0), **inputs}.items():
        if name not in widths or not 0 <= value < 1 << widths[name]:
            raise InputError(f"{name}={value} fits no register; the widths are {widths}")
        packed = int(value).to_bytes(8 * word_count(widths[name]), "little")
        start.registers[name] = np.frombuffer(packed, np.uint64)[None]
    return run_circuit(code, start) if isinstance(code, Circuit) else run_program(code, start), widths
