"""What a target consists of."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, BinaryIO

from qfmc.ir.circuit import Circuit

__all__ = ["Backend"]


@dataclass(frozen=True)
class Backend:
    """One way to write a circuit out. Only `source` is required."""

    source: Callable[[Circuit, Iterable[str]], Iterator[str]]
    """The circuit and some comments as text, in pieces. Each comment is already one harmless line."""
    build: Callable[[Circuit], Any] | None = None
    """The SDK's own object; None if the text is all there is."""
    suffix: str | None = None
    """The usual suffix of the text. None accepts any file name."""
    formats: Mapping[str, Callable[[Any, BinaryIO], None]] = field(default_factory=dict)
    """For each suffix of the SDK's own, how to save the object from `build`."""
    feed_forward: bool = False
    """Whether a gate can depend on a measurement, as `Op.UNAND` needs."""
    erasures: bool = False
    """Whether it knows `Op.ERASE` and `Op.MEND` too. If not, it is given the Toffolis that they stand for."""
