"""Built-in databases, made by code."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from types import MappingProxyType

from qfmc.data.database.entries import assemble
from qfmc.data.database.transactions import Database
from qfmc.data.layout.coded_rows import Grid
from qfmc.data.names import quoted
from qfmc.errors import InputError

_SQUARES = [
    f"{row}-{column}" for row in ("top", "middle", "bottom") for column in ("left", "middle", "right")
]
"""The nine squares of tic-tac-toe, row by row."""
_LINES = ((0, 1, 2), (3, 4, 5), (6, 7, 8), (0, 3, 6), (1, 4, 7), (2, 5, 8), (0, 4, 8), (2, 4, 6))
"""The rows, columns and diagonals that win."""


@dataclass(frozen=True)
class Example:
    """A database that needs no file, with a threshold that suits it."""

    name: str
    summary: str
    min_support: str | int
    baskets: Callable[[], Iterable[Iterable[str]]]

    def build(self) -> Database:
        """Make the database."""
        return assemble(Grid.of(enumerate(self.baskets(), 1)).entries(f"built-in example {self.name}"))


def _shop() -> list[list[str]]:
    # Two frequent pairs are a quarter of the eight indices, the share that one round lifts to certainty.
    return [
        ["bread", "butter"],
        ["coffee", "milk"],
        ["bread", "butter", "jam"],
        ["bread", "coffee", "milk"],
        ["bread", "butter", "milk"],
        ["coffee", "milk"],
        ["bread", "butter", "coffee"],
        ["jam", "milk"],
    ]


def _paper() -> list[list[str]]:
    return [["A", "C", "D"], ["B", "C", "E"], ["A", "B", "C", "E"], ["B", "E"]]


def _tic_tac_toe() -> Iterator[list[str]]:
    boards = {"b" * 9}
    for player in "xoxoxoxox":
        moves = {
            board[:square] + player + board[square + 1 :]
            for board in boards
            for square in range(9)
            if board[square] == "b"
        }
        won = {
            board for board in moves if any(board[a] == board[b] == board[c] == player for a, b, c in _LINES)
        }
        boards = {board for board in moves - won if "b" in board}
        for board in sorted(moves - boards):
            outcome = "positive" if player == "x" and board in won else "negative"
            yield [
                *(f"{square}={mark}" for square, mark in zip(_SQUARES, board, strict=True)),
                f"class={outcome}",
            ]


DEFAULT_EXAMPLE = "shop"
"""Stands in when no data is given, because its search fits every local simulator."""

EXAMPLES: Mapping[str, Example] = MappingProxyType(
    {
        example.name: example
        for example in (
            Example("shop", "8 shopping baskets in which 2 of 6 candidate pairs are frequent", 3, _shop),
            Example("paper", "the 4 transactions of the QFM paper's running example", 2, _paper),
            Example("tic-tac-toe", "the 958 final boards, with whether x won", "10%", _tic_tac_toe),
        )
    }
)
"""By the name that follows `example:`."""


def find_example(data: object) -> Example | None:
    """Return the example that `data` names as `example:NAME`, or `None` if `data` is something else."""
    if not (isinstance(data, str) and data.startswith("example:")):
        return None
    name = data.removeprefix("example:")
    if name not in EXAMPLES:
        raise InputError(f"there is no example {quoted(name)}; choose from {', '.join(EXAMPLES)}")
    return EXAMPLES[name]
