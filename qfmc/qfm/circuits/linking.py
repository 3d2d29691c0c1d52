"""Join circuits that were compiled apart, so that no pass sees across the joins."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from qfmc.ir import Circuit, Gate, Gates, Loop, Op, Program
from qfmc.ir.circuit import Node


def amplification(parts: Sequence[Circuit], rounds: int) -> Circuit:
    """A search whose round is `parts` in order. Each acts on the index alone, and they share work qubits."""
    index = parts[0].registers["index"]
    origins: tuple[str, ...] = ()
    body: tuple[Node, ...] = ()
    for part in parts:
        body += part.map_runs(partial(_credited_from, len(origins))).body
        origins += part.origins
    width = max(part.width for part in parts) if rounds else len(index)
    loop = (Loop(body, rounds),) if rounds else ()
    return replace(
        parts[0], width=width, body=(Gates.of(Op.H, np.array(index)), *loop), measured=index, origins=origins
    )


def _credited_from(first: int, gates: Gates) -> Gates:
    return replace(gates, origins=gates.origins + first)


def at_index(oracle: Circuit, index: int) -> Circuit:
    """Prepare one index, run `oracle`, and measure its flag."""
    ones = [qubit for position, qubit in enumerate(oracle.registers["index"]) if index >> position & 1]
    return replace(
        oracle, body=(Gates.of(Op.X, np.array(ones, int)), *oracle.body), measured=oracle.registers["flag"]
    )


def program_at_index(oracle: Program, index: int) -> Program:
    """`at_index` for the oracle's program."""
    bits, flag = (register.bits for register in oracle.registers)
    ones = [Gate((), (bit,), Op.X) for position, bit in enumerate(bits) if index >> position & 1]
    return replace(oracle, body=(*ones, *oracle.body), measured=(flag,))
