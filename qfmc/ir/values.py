"""The classical contents of registers on many inputs at once, which the meaning of a block acts on."""

import numpy as np

from qfmc.arrays import Amplitudes, Mask, Numbers, Words
from qfmc.ir.registers import Bits, Picked
from qfmc.ir.table import pack, unpack, word_count


class Values:
    """One lane for each basis state: the registers' contents, and the state's amplitude.

    Arrays are replaced and never changed in place, so copying `registers` takes a snapshot.
    """

    def __init__(self, lanes: int) -> None:
        self.registers: dict[str, Words] = {}
        """uint64[lanes, words] by name; a register that is not here holds zero."""
        self.amplitudes: Amplitudes = np.ones(lanes, np.complex128)

    @property
    def lanes(self) -> int:
        """The number of basis states."""
        return len(self.amplitudes)

    def words(self, bits: Bits) -> Words:
        """The contents of `bits`, a row of words for each lane."""
        if bits.name not in self.registers:
            return np.zeros((self.lanes, word_count(len(bits))), np.uint64)
        words = self.registers[bits.name]
        if bits.is_whole:
            return words
        span, length, columns = _span(bits)
        return pack(unpack(words[:, span], length)[:, columns])

    def widened(self, bits: Bits, width: int) -> Words:
        """As `words`, cut or filled up with zeros to `width` bits."""
        words = self.words(bits[: min(width, len(bits))])
        return np.pad(words, ((0, 0), (0, word_count(width) - words.shape[1])))

    def numbers(self, bits: Bits) -> Numbers:
        """The contents of at most 62 `bits`, a number for each lane."""
        return self.words(bits)[:, 0].astype(np.int64)

    def all_ones(self, operands: tuple[Bits, ...]) -> Mask:
        """For each lane, whether every bit of `operands` is 1."""
        holds = np.ones(self.lanes, bool)
        for bits in operands:
            holds &= np.bitwise_count(self.words(bits)).sum(axis=1) == len(bits)
        return holds

    def xor(self, bits: Bits, change: Words | Numbers | Mask) -> None:
        """XOR `change`, which is a row of words or one number for each lane, into `bits`."""
        flips = change.astype(np.uint64, copy=False)
        flips = flips[:, None] if flips.ndim == 1 else flips
        if bits.is_whole:
            before = self.registers.get(bits.name)
            self.registers[bits.name] = flips if before is None else before ^ flips
            return
        (span, length, columns), words = _span(bits), self.words(bits.register.bits).copy()
        shifted = np.zeros((self.lanes, length), np.uint8)
        shifted[:, columns] = unpack(flips, len(bits))
        words[:, span] ^= pack(shifted)
        self.registers[bits.name] = words


def _span(bits: Bits) -> tuple[slice, int, slice | list[int]]:
    """The words of its register that `bits` lies in, their bits up to its last, and which of those are its own."""
    first = bits.start - bits.start % 64
    own = (
        [place - first for place in bits.places]
        if isinstance(bits, Picked)
        else slice(bits.start - first, None)
    )
    return slice(first // 64, word_count(bits.stop)), bits.stop - first, own
