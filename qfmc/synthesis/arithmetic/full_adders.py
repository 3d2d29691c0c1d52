"""Three full adders, for the carry-save tree to choose from.

A full adder takes bits a, b and c of one weight. It gives their *sum*, a xor b xor c, of that weight, and their
*carry*, the majority of the three, of twice that weight. Each of these takes one clean qubit, and leaves garbage on the
two wires that hold neither result. A plan's `adder` picks among them: `lean` is `LEAN`, `fresh` is `FRESH`, and `fast`
is `LEAN` but with `LATE` where one input comes well after the other two.
"""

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
"""One Toffoli and three layers.

The majority is a xor (a xor b)(a xor c), since it differs from a only where both of the others do.
"""

#   a ──●──●──────── a
#   b ──●──⊕──●──●── a xor b
#   c ──┼─────●──⊕── sum
#   0 ──⊕─────⊕───── carry
LATE = FullAdder((row(A, B, NEW), row(A, B), row(B, C, NEW), row(B, C)), sum=C, carry=NEW, sum_delay=2)
"""Two Toffolis, for the majority as ab xor (a xor b) c.

The first two gates do not wait for c, so the carry is ready one layer after c, where that of `LEAN` takes three.
"""

#   a ──●──●─────●─────●── a
#   b ──⊕──┼──●──┼──●──┼── a xor b
#   c ─────⊕──●──┼──⊕──⊕── sum
#   0 ────────⊕──⊕──────── carry
FRESH = FullAdder(
    (row(A, B), row(A, C), row(B, C, NEW), row(A, NEW), row(B, C), row(A, C)), sum=C, carry=NEW, sum_delay=4
)
"""The majority of `LEAN`, with its one Toffoli onto the clean qubit (Gidney, arXiv 1709.06648).

That takes one CX more and is deeper, but a measurement can uncompute such a Toffoli.
"""
