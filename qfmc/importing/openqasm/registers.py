"""Registers of qubits and of classical bits, and the operands that name parts of them."""

from collections.abc import Sequence

from qfmc.errors import InputError
from qfmc.importing import limits
from qfmc.importing.openqasm.expressions import Expressions
from qfmc.ir.limits import require_within

_INDEX_DIGITS = 9
"""More than any index within the limits has."""


class Registers:
    """Those of one `kind`. Their members are numbered from 0, in the order that they are declared."""

    def __init__(self, kind: str, expressions: Expressions) -> None:
        self._kind, self._expressions, self._tokens = kind, expressions, expressions.tokens
        self.named: dict[str, Sequence[int]] = {}
        self.count = 0
        self._physical: bool | None = None
        """Whether they are a device's, as in $3, or in registers; None until one is seen."""
        self._listed = 0

    def declare(self, name: str, size: int) -> Sequence[int]:
        """Add a register, and return its members."""
        if size < 0:
            raise InputError(f"{name[:40]!r} cannot have {size} {self._kind}s")
        self._require_kind(is_physical=False)
        limits.require_qubits(self.count + size)
        self.alias(name, range(self.count, self.count + size))
        self.count += size
        return self.named[name]

    def alias(self, name: str, members: Sequence[int]) -> None:
        """Give a name to some members."""
        if name in self.named:
            raise InputError(f"{name[:40]!r} is declared twice; give each register its own name")
        self.named[name] = members

    def operand(self) -> Sequence[int]:
        """Read a name with any indices, or a device's qubit. Returns the members that it stands for."""
        tokens = self._tokens
        members = self.named.get(word := tokens.next)
        if members is None:
            return self._physical_qubit()
        tokens.at += 1
        while tokens.accept("["):
            index = tokens.next
            if index.isdecimal() and len(index) < _INDEX_DIGITS and tokens.words[tokens.at + 1] == "]":
                tokens.at += 1  # nearly every operand is this simple, and needs no expression
                members = (self._member(word, members, int(index)),)
            else:
                places = self.indices(len(members))
                self._spend(len(places))
                members = [self._member(word, members, place) for place in places]
            tokens.expect("]")
        return members

    def joined(self) -> Sequence[int]:
        """Read operands with `++` between them."""
        members = self.operand()
        while self._tokens.accept("++"):
            members = [*members, *self.operand()]
            self._spend(len(members))
        return members

    def indices(self, size: int | None = None) -> Sequence[int]:
        """Read one index, a set of them in braces, or a range `first:step:last`, which includes its last.

        If they are places in something of `size`, a range may leave out its ends, or count them from the back.
        """
        tokens, number = self._tokens, self._expressions.whole_number
        if tokens.next == "{":
            return tokens.enclosed("{", number, "}")
        parts: list[int | None] = []
        while not parts or (len(parts) < 3 and tokens.accept(":")):
            may_omit = size is not None and (tokens.next == ":" or (tokens.next == "]" and parts))
            parts.append(None if may_omit else number())
        step = 1 if len(parts) < 3 or parts[1] is None else parts[1]
        if not step:
            raise InputError("a range cannot have a step of 0")
        first, last = (0, -1) if step > 0 else (-1, 0)
        first, last = (
            end if given is None else given for end, given in ((first, parts[0]), (last, parts[-1]))
        )
        if size is not None and len(parts) > 1:
            first, last = (end + size if -size <= end < 0 else end for end in (first, last))
        return range(first, last + (1 if step > 0 else -1), step)

    def _member(self, name: str, members: Sequence[int], place: int) -> int:
        if not -len(members) <= place < len(members):
            raise InputError(f"{name[:40]!r} has {len(members):,} {self._kind}s, so it has no index {place}")
        return members[place]

    def _physical_qubit(self) -> Sequence[int]:
        word = self._tokens.next
        if word.isidentifier():
            raise InputError(f"{word[:40]!r} is not defined as a register of {self._kind}s; declare it first")
        if self._kind != "qubit" or not (word.startswith("$") and word[1:].isdecimal()):
            raise self._tokens.unexpected(f"a {self._kind}")
        self._require_kind(is_physical=True)
        qubit = int(self._tokens.take()[1:].lstrip("0")[:_INDEX_DIGITS] or 0)
        self.count = max(self.count, qubit + 1)
        limits.require_qubits(self.count)
        return (qubit,)

    def _require_kind(self, is_physical: bool) -> None:
        if self._physical not in (None, is_physical):
            raise InputError("it has both registers and a device's qubits, such as $0; use one or the other")
        self._physical = is_physical

    def _spend(self, count: int) -> None:
        self._listed += count
        require_within(f"the number of {self._kind}s in slices", self._listed, limits.STEPS, "import less")
