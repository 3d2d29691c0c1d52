"""Three full adders. Each takes the bits a, b and c of one weight and a clean qubit, and leaves garbage."""

from dataclasses import dataclass

from qfmc.synthesis.tape import Row, row

A, B, C, NEW = range(4)
"""The wires: the inputs in the order that they arrive, and the clean qubit."""


@dataclass(frozen=True)
class FullAdder:
    """Gates on the four wires, and the wires that end as a xor b xor c and as the majority of the three."""

    gates: tuple[Row, ...]
    sum: int
    carry: int
    sum_delay: int
    """The layers from the last input to the sum."""


#   a ──●─────●──⊕── carry
#   b ──⊕──●──┼──●── a xor b
#   c ──●──┼──⊕──●── a xor c
#   0 ──⊕──⊕──────── sum
LEAN = FullAdder(
    (row(A, B), row(C, NEW), row(B, NEW), row(A, C), row(B, C, A)), sum=NEW, carry=A, sum_delay=2
)
"""One Toffoli and three layers: the majority is a xor (a xor b)(a xor c)."""

#   a ──●──●──────── a
#   b ──●──⊕──●──●── a xor b
#   c ──┼─────●──⊕── sum
#   0 ──⊕─────⊕───── carry
LATE = FullAdder((row(A, B, NEW), row(A, B), row(B, C, NEW), row(B, C)), sum=C, carry=NEW, sum_delay=2)
"""Two Toffolis, and the carry is ready one layer after c."""

#   a ──●──●─────●─────●── a
#   b ──⊕──┼──●──┼──●──┼── a xor b
#   c ─────⊕──●──┼──⊕──⊕── sum
#   0 ────────⊕──⊕──────── carry
FRESH = FullAdder(
    (row(A, B), row(A, C), row(B, C, NEW), row(A, NEW), row(B, C), row(A, C)), sum=C, carry=NEW, sum_delay=4
)
"""One Toffoli, onto the clean qubit, so that a measurement can uncompute it (Gidney, arXiv 1709.06648)."""
