"""What measured values stand for, whether the circuit is at hand or only its report."""

from collections import Counter
from collections.abc import Mapping
from math import pi, sin, sqrt
from warnings import warn

from qfmc.errors import InputError, QfmcWarning

MEASURING = ("search", "count", "check")
"""The kinds of circuit that end in a measurement."""
_STANDARD_ERRORS = 2.5
"""Up to half of the indices are padded, so a blind guess may put half of its shots there. It passes that by so many
standard errors less than once in a hundred runs."""


def require_measurement(kind: str) -> None:
    """Refuse a kind of circuit that has no counts."""
    if kind not in MEASURING:
        raise InputError("an oracle measures nothing; compile --circuit search or check to get counts")


def on_candidates(values: Mapping[int, int], candidates: int) -> dict[int, int]:
    """A search's shots by index, without the padded indices. It warns if those had more than chance explains."""
    kept = {index: shots for index, shots in values.items() if index < candidates}
    total = sum(values.values())
    padded = total - sum(kept.values())
    # No number of rounds moves the shots between a lone candidate and its padding.
    if 2 * padded > total + _STANDARD_ERRORS * sqrt(total) and candidates > 1:
        warn(
            f"{padded:,} of {total:,} shots are on padded indices, which stand for no candidate. That happens "
            "when so many candidates are frequent that the rounds overshoot; compile with --iterations auto",
            QfmcWarning,
            stacklevel=3,
        )
    return kept


def by_support(
    values: Mapping[int, int], index_width: int, precision: int, transactions: int
) -> dict[int, int]:
    """A count's shots by the support that each value of the phase register estimates."""
    shots: Counter[int] = Counter()
    for value, count in values.items():
        shots[min(transactions, round((1 << index_width) * sin(pi * value / (1 << precision)) ** 2))] += count
    return dict(shots)


def most_first(shots: Mapping[int, int]) -> list[tuple[int, int]]:
    """The entries of `shots` from the most shots down. Those that tie keep their order."""
    return sorted(shots.items(), key=lambda entry: -entry[1])
