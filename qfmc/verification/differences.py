"""Compare the final states of two runs on the same inputs.

A state is a list of terms. Each has the number of the input that it came from, the bits of the inputs and outputs, and
an amplitude.
"""

from collections.abc import Iterable

import numpy as np

from qfmc.arrays import Amplitudes, Indices, Mask, Reals, Words
from qfmc.ir import Bits, Program
from qfmc.ir.table import pack, row_keys, unpack
from qfmc.ir.values import Values
from qfmc.sim.states import INPUT, ROUNDING, add_up, group_sums, input_of

_SAME_CHANCE = 1e-9
"""Chances that differ by less are the same, but for rounding."""


def phase_of_first(program: Program, wanted: Values, got: Values) -> float:
    """The phase by which `got` is ahead on input 0, read off the largest term; 0 if it is only rounding."""
    ports = [register.bits for register in program.registers]
    ours, theirs = (np.flatnonzero(input_of(values) == 0) for values in (wanted, got))
    largest = ours[[abs(wanted.amplitudes[ours]).argmax()]]
    same = theirs[(_rows(got, ports, theirs) == _rows(wanted, ports, largest)).all(axis=1)]
    phase = float(np.angle(got.amplitudes[same].sum() * wanted.amplitudes[largest[0]].conjugate()))
    if abs(phase) <= ROUNDING:
        return 0.0
    return np.pi if np.pi + phase <= ROUNDING else phase


def first_difference(program: Program, wanted: Values, got: Values) -> tuple[int, float] | None:
    """The first input whose final states differ, with the largest difference of its amplitudes; or None.

    If both list the same basis states in the same order, their amplitudes are compared directly. Otherwise one state is
    subtracted from the other, and any term that is left shows a difference.
    """
    ports = [register.bits for register in program.registers]
    if program.garbage:
        inputs, amplitudes = _without_garbage(program, wanted, got)
    elif np.array_equal(ours := _rows(wanted, ports), theirs := _rows(got, ports)):
        inputs, amplitudes = ours[:, 0], wanted.amplitudes - got.amplitudes
    else:
        left, amplitudes = add_up(np.vstack([ours, theirs]), np.append(wanted.amplitudes, -got.amplitudes))
        inputs = left[:, 0]
    sizes = abs(amplitudes)
    if not (differing := inputs[sizes > ROUNDING]).size:
        return None
    return int(differing.min()), float(sizes[inputs == differing.min()].max())


def first_other_chance(program: Program, wanted: Values, got: Values, input: int) -> tuple[str, int] | None:
    """The register and the place of the first bit that is no garbage and has another chance of reading 1."""
    is_garbage = _garbage_masks(program)
    for register in program.registers:
        ours, theirs = (_chances(values, register.bits, input) for values in (wanted, got))
        for place in np.flatnonzero(abs(ours - theirs) > _SAME_CHANCE).tolist():
            if not is_garbage[register.name][place]:
                return register.name, place
    return None


def _garbage_masks(program: Program) -> dict[str, Mask]:
    """For each of the program's registers, in their order, which bits are garbage."""
    masks = {port.name: np.zeros(port.width, bool) for port in program.registers}
    for bits in program.garbage:
        masks[bits.name][bits.index] = True
    return masks


def _chances(values: Values, bits: Bits, input: int) -> Reals:
    """The chance that each of `bits` reads 1, on one input."""
    terms = input_of(values) == input
    chances: Reals = abs(values.amplitudes[terms]) ** 2 @ unpack(values.words(bits)[terms], len(bits))
    return chances


def _rows(values: Values, operands: Iterable[Bits], terms: Indices | slice = slice(None)) -> Words:
    """For each of the `terms`, the number of its input and then the contents of the `operands`."""
    return np.hstack([values.registers[INPUT][terms], *(values.words(bits)[terms] for bits in operands)])


def _without_garbage(program: Program, wanted: Values, got: Values) -> tuple[Words, Amplitudes]:
    """Numbers that are all zero if the other bits are in the same state in both, with the input of each.

    With the garbage left out, that state is a density matrix A A*, where A has a row for each value of the other bits
    and a column for each value of the garbage. The matrices can be far larger than the states. So each is applied to
    the same random vector, and the results are subtracted.
    """
    mask = np.concatenate(list(_garbage_masks(program).values()))
    inputs = np.vstack([values.registers[INPUT] for values in (wanted, got)])
    sides = np.repeat(np.arange(2, dtype=np.uint64), [wanted.lanes, got.lanes])[:, None]
    every = np.vstack(
        [
            np.hstack([unpack(values.words(port.bits), port.width) for port in program.registers])
            for values in (wanted, got)
        ]
    )
    _, first, row = np.unique(
        row_keys(np.hstack([inputs, pack(every & ~mask)])), return_index=True, return_inverse=True
    )
    _, column = np.unique(row_keys(np.hstack([sides, inputs, pack(every & mask)])), return_inverse=True)
    amplitudes = np.append(wanted.amplitudes, got.amplitudes)
    vector = np.exp(2j * np.pi * np.random.default_rng(0).random(len(first)))
    halfway = group_sums(column, amplitudes.conj() * vector[row])
    return inputs[first, 0], group_sums(row, np.where(sides[:, 0], -1, 1) * amplitudes * halfway[column])
