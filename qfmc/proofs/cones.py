"""The nodes that some formulas depend on."""

from collections.abc import Callable, Container, Iterable, Sequence

from qfmc.ir.logic import AND, INPUT, Bit, Logic


def cone(logic: Logic, bits: Iterable[Bit], is_leaf: Callable[[int], object] = lambda _: False) -> list[int]:
    """The nodes of `bits` and below, depth first and operands first, going no further than inputs and leaves."""
    order: list[int] = []
    seen = {0}
    waiting = [bit >> 1 for bit in bits][::-1]
    while waiting:
        node = waiting.pop()
        if node < 0:
            order.append(~node)
        elif node not in seen:
            seen.add(node)
            waiting.append(~node)
            kind, left, right, _ = logic.nodes[node]
            if kind != INPUT and not is_leaf(node):
                waiting += [right >> 1, left >> 1]
    return order


def values_on(logic: Logic, bits: Sequence[Bit], ones: Container[int]) -> list[bool]:
    """Whether each of `bits` holds, where the input nodes in `ones` are 1 and the others are 0."""
    values = {0: 0}

    def value(bit: Bit) -> int:
        return values[bit >> 1] ^ (bit & 1)

    for node in cone(logic, bits):
        kind, left, right, negated = logic.nodes[node]
        if kind == INPUT:
            values[node] = 1 if node in ones else 0
        elif kind == AND:
            values[node] = (value(left) & value(right)) ^ negated
        else:
            values[node] = value(left) ^ value(right) ^ negated
    return [bool(value(bit)) for bit in bits]
