"""A new popcount lowering, verified and set against the built-in one.

It adds numbers in pairs with ripple-carry adders, the "tree of adders" of the textbooks.
"""

from itertools import zip_longest

import numpy as np

import qfmc
from qfmc.passes import LOWERINGS, Tape, at_least


def add(tape: Tape, first: list[int], second: list[int]) -> list[int]:
    """The sum of two numbers, low bit first. It may overwrite them: qfmc uncomputes whatever is left."""
    total, carry = [], None
    for column in zip_longest(first, second):
        bit, *others = (qubit for qubit in (*column, carry) if qubit is not None)
        carry = tape.qubit() if others else None
        for other in others:
            tape.ccx(other, bit, carry)
            tape.cx(other, bit)
        total.append(bit)
    return total if carry is None else [*total, carry]


def adder_tree(tape: Tape, bits: np.ndarray, weights: np.ndarray, threshold: int | None) -> np.ndarray:
    """A balanced tree of ripple-carry adders."""
    numbers = []
    for bit, weight in zip(bits.tolist(), weights.tolist(), strict=True):
        number = [bit] if weight == 1 else tape.allocate(max(1, weight.bit_length())).tolist()
        if weight > 1:
            tape.cx(bit, [qubit for position, qubit in enumerate(number) if weight >> position & 1])
        numbers.append(number)
    while len(numbers) > 1:
        numbers.append(add(tape, numbers.pop(0), numbers.pop(0)))
    return at_least(tape, numbers[0] if numbers else [tape.qubit()], threshold)


LOWERINGS.register("popcount.adder_tree", adder_tree)

for name in ("tree", "adder_tree"):
    oracle = qfmc.compile("example:tic-tac-toe", circuit="oracle", lowering={"popcount": name, "span": 8})
    layers = sum(count for block, count in oracle.critical_path().items() if block.startswith("popcount"))
    print(f"{name:>10}: {oracle.cost}, {layers} layers in the popcount")
    print(f"{'':>10}  {oracle.verify().require()}")
