"""How a reader says that it cannot hold an instruction, and where that instruction stands."""

from qfmc.errors import InputError, LimitError


class Unheld(InputError):
    """An instruction that qfmc cannot hold. The message says why; the reader adds its name and its place."""


NOT_UNITARY = (
    "it takes unitary gates, resets before a qubit's first gate, and measurements after its last; "
    "cut the circuit here, and give each part alone"
)
"""The reason for most refusals."""
UNBOUND = "it has a parameter without a value; bind it first"
"""The reason for most others."""


def placed(error: InputError, name: str, place: str) -> InputError:
    """The error to show for `error`, which came up at the instruction called `name`."""
    if isinstance(error, Unheld):
        return InputError(f"{place}: qfmc cannot hold {name[:40]!r}: {error}")
    return (LimitError if isinstance(error, LimitError) else InputError)(f"{place}: {error}")
