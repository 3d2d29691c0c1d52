"""Run an oracle on every index, a tile of indices at a time."""

import numpy as np

from qfmc.arrays import Mask
from qfmc.cluster import Mapper, serially
from qfmc.errors import VerificationError
from qfmc.ir import Block, Circuit, Program, Tally
from qfmc.ir.statements import blocks_of
from qfmc.ir.values import Values
from qfmc.sim import tallies
from qfmc.sim.blocks import run_program
from qfmc.sim.gates import run_circuit
from qfmc.sim.states import INPUT

_GATE_TILE_BITS = 1 << 31
"""Qubits times indices in one tile of a circuit: 256 MB of state."""
_GATE_TILE = 4096
"""The most indices in such a tile. In a short one most select lines are zero, and their gates are skipped."""
_BLOCK_TILE_BITS = 1 << 25
"""Blocks pass whole arrays to each other, so their tiles are kept small enough to stay in the cache."""
_WORD = 64
"""The bits of a machine word, which is the least that a tile or an operand takes."""
_SAME_PHASE = 1e-7
"""How far rounding may move an amplitude from 1 over the H and T gates of a long Clifford+T circuit."""


def marks(
    oracle: Program | Circuit, index: str = "index", flag: str = "flag", mapper: Mapper = serially
) -> Mask:
    """For every value of the register `index`, whether `oracle` flips the bit `flag`.

    The same run shows that the index comes through unchanged and that every work qubit ends clean.
    """
    if isinstance(oracle, Circuit):
        count = 1 << len(oracle.registers[index])
        tile = min(_GATE_TILE, _GATE_TILE_BITS // oracle.width)
    else:
        count = 1 << next(register.width for register in oracle.registers if register.name == index)
        tile = _BLOCK_TILE_BITS // sum(map(_bits_per_index, blocks_of(oracle.body)))
    tile = max(_WORD, tile // _WORD * _WORD)
    tiles = [range(start, min(start + tile, count)) for start in range(0, count, tile)]
    return np.concatenate(list(mapper(_tile_marks, (oracle, index, flag), tiles)))


def _bits_per_index(block: Block) -> int:
    row = block.tables[0].columns if isinstance(block, Tally) and not tallies.is_sparse(block) else 0
    return max(_WORD, row, *map(len, block.operands))


def _tile_marks(job: tuple[Program | Circuit, str, str], tile: range) -> Mask:
    oracle, index, flag = job
    start = Values(len(tile))
    start.registers[index] = start.registers[INPUT] = np.arange(tile.start, tile.stop, dtype=np.uint64)[
        :, None
    ]
    end = run_circuit(oracle, start) if isinstance(oracle, Circuit) else run_program(oracle, start)
    order = np.argsort(end.registers[INPUT][:, 0], kind="stable")
    same_index = np.array_equal(end.registers[index][order], start.registers[index])
    if not same_index or abs(end.amplitudes - 1).max() > _SAME_PHASE:
        raise VerificationError(f"this is not an oracle: it changes register '{index}' or the phase")
    flipped: Mask = end.registers[flag][order, 0] == 1 if flag in end.registers else np.zeros(len(tile), bool)
    return flipped
