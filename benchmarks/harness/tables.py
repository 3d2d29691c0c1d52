"""Markdown tables, and their places in the docs."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from qfmc.files import write_text


@dataclass
class Table:
    """A table with a note under it. Printing it gives Markdown."""

    name: str
    """The page holds it between `<!-- name -->` and `<!-- /name -->`."""
    header: Sequence[str]
    rows: list[list[str]] = field(default_factory=list)
    note: str = ""

    def add(self, *cells: object) -> None:
        """Add a row; cells that are not given stay empty."""
        texts = [f"{cell:,}" if isinstance(cell, int) else str(cell) for cell in cells]
        self.rows.append(texts + [""] * (len(self.header) - len(texts)))

    def __str__(self) -> str:
        lines = [f"| {' | '.join(row)} |" for row in (self.header, ["---"] * len(self.header), *self.rows)]
        return "\n".join(lines) + (f"\n\n{self.note}" if self.note else "")


def figure(value: float) -> str:
    """A measured value or a ratio, without digits that it cannot have."""
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}" if value >= 10 else f"{value:.2g}"


def megabytes(size: int) -> str:
    """A size in bytes, as whole megabytes."""
    return f"{size / 1e6:,.0f} MB"


def renew(page: Path, blocks: Mapping[str, str]) -> None:
    """Replace what stands between the markers of each block."""
    text = page.read_text()
    for name, block in blocks.items():
        place = re.search(rf"<!-- {name} -->\n(.*?)<!-- /{name} -->", text, re.DOTALL)
        if place is None:
            raise ValueError(f"{page} has no <!-- {name} --> and <!-- /{name} -->")
        text = f"{text[: place.start(1)]}{block}\n{text[place.end(1) :]}"
    write_text(page, text)
