"""The nodes that some formulas depend on."""

from collections.abc import Callable, Iterable

from qfmc.ir.logic import INPUT, Bit, Logic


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
