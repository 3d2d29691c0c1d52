"""The contents of registers as formulas in the inputs: what `Values` is to a run, this is to a proof."""

from collections.abc import Sequence

from qfmc.ir.logic import FALSE, Bit, Logic, Word
from qfmc.ir.registers import Bits


class Formulas:
    """A formula for each bit, and the turns of the phase. `Block.formula` changes them."""

    def __init__(self, logic: Logic) -> None:
        self.logic = logic
        """Makes new formulas from those that `word` gives."""
        self.held: dict[tuple[str, int], Bit] = {}
        """By register and position; a bit that is not here is zero."""
        self.turns: list[tuple[float, Bit]] = []
        """Each angle that the phase has gained, with where it has."""

    def word(self, *operands: Bits) -> Word:
        """The contents of the operands, one after another, least significant bit first."""
        return [self.held.get((bits.name, place), FALSE) for bits in operands for place in bits.places]

    def set(self, bits: Bits, word: Sequence[Bit]) -> None:
        """Replace the contents of `bits`. A longer word is cut, and a shorter one is padded with zeros."""
        for offset, place in enumerate(bits.places):
            self.held[bits.name, place] = word[offset] if offset < len(word) else FALSE

    def xor(self, bits: Bits, change: Sequence[Bit]) -> None:
        """XOR `change` into `bits`, cut or padded likewise."""
        before = self.word(bits)
        self.set(bits, [*map(self.logic.xor, before, change), *before[len(change) :]])

    def turn(self, angle: float, condition: Bit) -> None:
        """Multiply the amplitude by exp(i * angle) where `condition` holds."""
        self.turns.append((angle, condition))
