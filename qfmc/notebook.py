"""The table by which a result shows itself in a notebook."""

from collections.abc import Collection, Iterable, Sequence
from html import escape

SHOWN = 20
"""The rows that a prompt or a notebook shows: about a screenful."""


def html_table(
    caption: str,
    head: Sequence[str],
    rows: Iterable[Sequence[str]],
    left_out: int = 0,
    text: Collection[str] = (),
) -> str:
    """HTML for a `caption`, a table of `rows` under `head`, and a line that counts the rows `left_out`, if any.

    Everything is escaped, so an item's name cannot become markup. A notebook sets cells flush right, which suits
    numbers; the columns whose headings are in `text` are set flush left.
    """
    styles = [' style="text-align: left"' if heading in text else "" for heading in head]

    def row(tag: str, cells: Sequence[str]) -> str:
        tagged = (f"<{tag}{style}>{escape(cell)}</{tag}>" for style, cell in zip(styles, cells, strict=True))
        return f"<tr>{''.join(tagged)}</tr>"

    body = "".join(row("td", cells) for cells in rows)
    more = f"<p>... and {left_out:,} more</p>" if left_out > 0 else ""
    return f"<p>{escape(caption)}</p><table>{row('th', head)}{body}</table>{more}"
