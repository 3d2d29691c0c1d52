"""One choice of lowering for each kind of block."""

from dataclasses import dataclass
from typing import Literal

Adder = Literal["lean", "fast", "fresh"]

STREAMED = ("blocked", "sequential")
"""The popcounts that keep a running counter, and so need only a few columns at a time."""

UNLIMITED = 1 << 30


@dataclass(frozen=True)
class Plan:
    """How to lower a program. The defaults are the logarithmic-depth constructions."""

    decode: str = "table"
    load: str = "fan_out"
    popcount: str = "tree"
    compare: str = "prefix"
    span: int = 16
    """How many gates one copy of a qubit serves in turn. Smaller is shallower and wider."""
    block: int = UNLIMITED
    """How many columns are loaded at a time."""
    scratch: int = UNLIMITED
    """How many clean qubits a step may add for itself. Short of them, it borrows idle qubits."""
    adder: Adder = "lean"
    """The full adder: `lean` has one Toffoli, `fast` spends a second where an input comes late, and `fresh`
    has one that targets a clean qubit, so that a measurement can uncompute it."""
    reuse: bool = False
    """Whether to reuse released qubits even if that makes gates wait for each other."""

    def __str__(self) -> str:
        names = ("decode", "load", "popcount", "compare", "span", "block", "scratch", "adder")
        return " ".join(f"{name}={getattr(self, name)}" for name in names if getattr(self, name) != UNLIMITED)
