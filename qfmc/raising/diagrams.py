"""Formulas as binary decision diagrams, in which two formulas are the same function only if they are the same number.

A node tests one variable, and has a branch for each of its values. Variables are tested in a fixed order, the newest
first. If they are made in the order that a carry passes them, each gate of a ripple circuit adds only a few nodes on
top of the carry so far, and the carries can be seen in the result.

The prover's diagrams come from OxiDD, in a process that a clock stops. Raising tries thousands of windows, most of
which must be given up within microseconds, and alike on every machine. So these count their steps instead.
"""

from collections.abc import Iterable

from qfmc.ir.logic import FALSE, TRUE, Bit, Logic, NoFormula

_DEEPEST = 400
"""How many variables down one operation may go. Python allows 1,000 nested calls, and the caller needs some."""


class Diagrams(Logic):
    """Makes formulas as `Logic` does, and raises `NoFormula` once it has taken `steps` steps."""

    def __init__(self, steps: int) -> None:
        super().__init__()
        self.steps = steps
        """How many are left. The caller may add more."""
        self._variables = 0
        self._branches: list[tuple[int, Bit, Bit]] = [(-1, FALSE, FALSE)]
        """Each node's variable, and its branches for 0 and 1. The first is never negated, so a node is 0 on all 0s."""
        self._numbers: dict[tuple[int, Bit, Bit], Bit] = {}
        self._results: dict[tuple[bool, Bit, Bit], Bit] = {}

    def input(self) -> Bit:
        """A new variable, which is tested before all others."""
        self._variables += 1
        return self._testing(self._variables - 1, FALSE, TRUE)

    def top(self, bit: Bit) -> int:
        """The number of the newest variable that `bit` depends on, or -1 for a constant."""
        return self._branches[bit >> 1][0]

    def cases(self, bit: Bit, variable: int) -> tuple[Bit, Bit]:
        """`bit` where `variable` is 0, and where it is 1. It must depend on no newer one."""
        own, low, high = self._branches[bit >> 1]
        return (low ^ bit & 1, high ^ bit & 1) if own == variable else (bit, bit)

    def xor(self, left: Bit, right: Bit) -> Bit:
        """Whether the two differ."""
        return self._combined(True, left, right, 0)

    def and_(self, left: Bit, right: Bit) -> Bit:
        """Whether both hold."""
        return self._combined(False, left, right, 0)

    def all_of(self, bits: Iterable[Bit]) -> Bit:
        """Whether every one holds. From the oldest variable up, each takes one step."""
        return super().all_of(sorted(bits, key=self.top))

    def _combined(self, is_xor: bool, left: Bit, right: Bit, depth: int) -> Bit:
        """The XOR or the AND of two diagrams (Bryant 1986)."""
        sign = 0
        if is_xor:
            sign, left, right = (left ^ right) & 1, left & ~1, right & ~1
        if left > right:
            left, right = right, left
        if is_xor and left in (FALSE, right):
            return left ^ right ^ sign
        if not is_xor and (left == FALSE or left == right ^ 1):
            return FALSE
        if not is_xor and left in (TRUE, right):
            return right
        result = self._results.get((is_xor, left, right))
        if result is None:
            self.steps -= 1
            if self.steps < 0 or depth > _DEEPEST:
                raise NoFormula("the diagrams grow too large")
            variable = max(self.top(left), self.top(right))
            (left_low, left_high), (right_low, right_high) = (
                self.cases(left, variable),
                self.cases(right, variable),
            )
            low = self._combined(is_xor, left_low, right_low, depth + 1)
            high = self._combined(is_xor, left_high, right_high, depth + 1)
            result = self._results[is_xor, left, right] = self._testing(variable, low, high)
        return result ^ sign

    def _testing(self, variable: int, low: Bit, high: Bit) -> Bit:
        if low == high:
            return low
        node = variable, low & ~1, high ^ low & 1
        if node not in self._numbers:
            self._numbers[node] = 2 * len(self._branches)
            self._branches.append(node)
        return self._numbers[node] | low & 1
