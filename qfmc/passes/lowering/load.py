"""The wide lowerings of a load. Each XORs row `address` of a uint8 `table` into `target`."""

import numpy as np

from qfmc.ir.gates import Array
from qfmc.passes.lowering import networks
from qfmc.passes.lowering.tape import Tape


def fan_out(tape: Tape, address: Array, table: Array, target: Array) -> None:
    """Decode the address to one line a row, then apply the table as a linear map.

    One Toffoli a row, one CX for each 1, and a copy of a line for every `span` of them.
    """
    used = np.flatnonzero(table.any(axis=1))
    lines = networks.one_hot(tape, address, used)
    networks.linear_map(tape, lines, networks.edges_of(tape, table[used]), target, tape.plan.span)


def select_swap(tape: Tape, address: Array, table: Array, target: Array) -> None:
    """Load a page of rows by the high address bits, then pick one by the low bits (Low et al. 2018).

    About 2 sqrt(rows * columns) Toffolis, so it suits tall, thin tables.
    """
    rows, columns = table.shape
    low = min(len(address) - 1, (rows // max(1, columns)).bit_length() // 2)
    pages = np.zeros((-(-rows >> low) << low, columns), np.uint8)
    pages[:rows] = table
    page = tape.allocate(columns << low)
    fan_out(tape, address[low:], pages.reshape(len(pages) >> low, len(page)), page)
    for k in reversed(range(low)):
        page, other = np.split(page, 2)
        chosen = networks.fan_out(
            tape, address[k : k + 1], np.zeros_like(page), networks.selection_span(tape.plan)
        )
        tape.cx(page, other)
        tape.ccx(chosen, other, page)
    tape.cx(page, target)
