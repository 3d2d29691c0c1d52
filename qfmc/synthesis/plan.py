"""A plan: all the choices that one block is lowered by.

A choice is either a lowering's name for a kind of block, such as `popcount="blocked"`, or the value of a *setting*,
such as `span=16`. A plan names a lowering for several kinds, because one block can be made of others: a tally has a
decode, a load and a count. A lowering reads the settings that it has a use for from `tape.plan`, and ignores the rest.
"""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any, Literal

Adder = Literal["lean", "fast", "fresh"]
Choices = Mapping[str, Any]
"""Some of a plan: a lowering's name for each kind of block, and a value for each setting."""

UNLIMITED = 1 << 30
"""More qubits, gates or columns than a circuit may have, so that a setting of this size limits nothing."""

PARTS = ("decode", "load", "popcount", "compare")
"""The kinds of block that other blocks' lowerings are made of, so that every plan names a lowering for each."""
MEASURED_UNCOMPUTATION: Choices = {"adder": "fresh"}
"""What `--uncompute measure` pins, needed or not. So a pin of these settings rules out no lowering that lacks them."""


@dataclass(frozen=True)
class Plan:
    """How to lower a block and its parts. The defaults are the logarithmic-depth constructions."""

    decode: str = "table"
    load: str = "fan_out"
    popcount: str = "tree"
    compare: str = "prefix"
    span: int = 16
    """The fan-out: how many gates one copy of a qubit serves in turn. Smaller is shallower and wider."""
    block: int = UNLIMITED
    """The size of a batch: how many columns are counted in one round. Larger is shallower and wider."""
    scratch: int = UNLIMITED
    """How many clean qubits a step may add for itself. Short of them, it borrows idle qubits."""
    adder: Adder = "lean"
    """The full adder: `lean` has one Toffoli, `fast` spends a second where an input comes late, and `fresh`
    has one that targets a clean qubit, so that a measurement can uncompute it."""
    reuse: bool = False
    """Whether to reuse released qubits even if that makes gates wait for each other."""
    fuse_compare: bool = True
    """Whether a count with a threshold compares by its own last carry, and not by the `compare` lowering."""
    more: tuple[tuple[str, Any], ...] = ()
    """The lowerings of other kinds of block, and the settings that a lowering has for itself; see `get`."""
    ceiling: int = UNLIMITED
    """Of a whole circuit's plan: the width up to which a block gets new qubits, and past which it waits for released
    ones. With a ceiling, any qubit that the program says is clean counts as released until its next use."""

    @staticmethod
    def of(choices: Choices) -> "Plan":
        """The default plan, but for `choices`."""
        named = dict(choices)
        more = tuple((name, named.pop(name)) for name in sorted(choices.keys() - _FIELDS))
        return Plan(**named, more=more)

    def get(self, name: str, default: Any = None) -> Any:
        """The choice called `name`, whether or not it is a field."""
        return getattr(self, name) if name in _FIELDS else dict(self.more).get(name, default)

    def __str__(self) -> str:
        names = (*PARTS, "span", "block", "scratch", "adder")
        choices = [*((name, getattr(self, name)) for name in names), *self.more]
        return " ".join(f"{name}={value}" for name, value in choices if value != UNLIMITED)


_FIELDS = frozenset(field.name for field in fields(Plan)) - {"more"}
