"""Run an oracle on every index, a tile of indices at a time."""

import numpy as np

from qfmc import watching
from qfmc.arrays import Mask
from qfmc.cluster import Mapper, serially
from qfmc.errors import InputError, VerificationError
from qfmc.ir import Block, Circuit, Program, Tally
from qfmc.ir.forms import Code, as_runnable, register_widths
from qfmc.ir.statements import blocks_of
from qfmc.ir.values import Values
from qfmc.sim import tallies
from qfmc.sim.blocks import run_program
from qfmc.sim.gates import run_circuit
from qfmc.sim.states import INPUT, ROUNDING

_GATE_TILE_BITS = 1 << 31
"""Qubits times indices in one tile of a circuit: 256 MB of state."""
_GATE_TILE = 2048
"""The most indices in such a tile. In a short one most select lines are zero, and their gates are skipped."""
_BLOCK_TILE_BITS = 1 << 25
"""Blocks pass whole arrays to each other, so their tiles are kept small enough to stay in the cache."""
_WORD = 64
"""The bits of a machine word, which is the least that a tile or an operand takes."""


def marks(oracle: Code, index: str = "index", flag: str = "flag", mapper: Mapper = serially) -> Mask:
    """For every value of the register `index`, whether `oracle` flips the bit `flag`.

    The registers need not be named if it is clear which they are: without one called `flag`, the only register of
    one bit is the flag, and without one called `index`, the only other register is the index. Any further register
    starts at zero. The same run shows that the index comes through unchanged and that every work qubit ends clean.
    """
    oracle = as_runnable(oracle)
    widths = register_widths(oracle)
    index, flag = _index_and_flag(widths, index, flag)
    count = 1 << widths[index]
    if isinstance(oracle, Circuit):
        tile = min(_GATE_TILE, _GATE_TILE_BITS // oracle.width)
    else:
        tile = _BLOCK_TILE_BITS // max(_WORD, sum(map(_bits_per_index, blocks_of(oracle.body))))
    tile = max(_WORD, tile // _WORD * _WORD)
    tiles = [range(start, min(start + tile, count)) for start in range(0, count, tile)]
    results = watching.counted(mapper(_tile_marks, (oracle, index, flag), tiles), len(tiles), "simulating")
    flipped, phases = zip(*results, strict=True)
    _require_oracle(abs(np.array(phases) - phases[0]).max() <= ROUNDING, index)
    return np.concatenate(flipped)


def _index_and_flag(widths: dict[str, int], index: str, flag: str) -> tuple[str, str]:
    """The registers that `marks` is to use. Only a default name is ever replaced, so a misspelt one is an error."""
    if flag == "flag" and flag not in widths:
        single_bits = [name for name, width in widths.items() if width == 1 and name != index]
        if len(single_bits) == 1:
            flag = single_bits[0]
    if index == "index" and index not in widths:
        others = [name for name in widths if name != flag]
        if len(others) == 1:
            index = others[0]
    if index in widths and flag in widths and index != flag:
        return index, flag
    registers = ", ".join(f"{name}[{width}]" for name, width in widths.items())
    if len(widths) == 1:
        raise InputError(
            f"marks needs an index and a flag, and the only register is {registers}; "
            "give an oracle that flips a flag qubit, not a phase oracle or a search"
        )
    raise InputError(
        f"cannot take {index!r} as the index and {flag!r} as the flag, as the registers are {registers}; "
        "name two of them with index= and flag="
    )


def _bits_per_index(block: Block) -> int:
    row = block.tables[0].columns if isinstance(block, Tally) and not tallies.is_sparse(block) else 0
    return max(_WORD, row, *map(len, block.operands))


def _tile_marks(job: tuple[Program | Circuit, str, str], tile: range) -> tuple[Mask, complex]:
    """The marks of a range of indices, and the one phase that they all get."""
    oracle, index, flag = job
    start = Values(len(tile))
    start.registers[index] = start.registers[INPUT] = np.arange(tile.start, tile.stop, dtype=np.uint64)[
        :, None
    ]
    end = run_circuit(oracle, start) if isinstance(oracle, Circuit) else run_program(oracle, start)
    order = np.argsort(end.registers[INPUT][:, 0], kind="stable")
    same_index = np.array_equal(end.registers[index][order], start.registers[index])
    _require_oracle(same_index and abs(end.amplitudes - end.amplitudes[0]).max() <= ROUNDING, index)
    flipped: Mask = end.registers[flag][order, 0] == 1 if flag in end.registers else np.zeros(len(tile), bool)
    return flipped, complex(end.amplitudes[0])


def _require_oracle(holds: bool, index: str) -> None:
    if not holds:
        raise VerificationError(f"this is not an oracle: it changes register '{index}' or a relative phase")
