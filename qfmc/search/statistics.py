"""How much work a search did."""

from dataclasses import asdict, dataclass


@dataclass(frozen=True)
class Statistics:
    """The size of one search. It has no times, so that the same input gives the same."""

    estimated: int
    """The plans whose cost was estimated."""
    built: int
    """The circuits that were written, taken through the gate passes and counted."""

    def as_dict(self) -> dict[str, int]:
        """The figures by name, as a JSON report has them."""
        return asdict(self)

    def __str__(self) -> str:
        return f"built {self.built:,} of {self.estimated:,} estimated plans"
