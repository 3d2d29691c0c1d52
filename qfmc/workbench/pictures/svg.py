"""A layout as SVG."""

from collections.abc import Iterator
from itertools import accumulate

from qfmc.workbench.pictures.layout import Bracket, Column, Layout, Mark, Wire, clipped
from qfmc.workbench.pictures.markup import ACCENT, FAINT, INK, MUTED, Markup, element, picture

# In a fixed-width font the size of a label is known without measuring it.
_FONT = "ui-monospace, Menlo, Consolas, 'DejaVu Sans Mono', monospace"
_SIZE, _SMALL = 13, 10
"""The font sizes of labels and of details, in pixels."""
_ADVANCE = 0.61
"""A character's width over its font size, rounded up for the widest of these fonts."""
_ROW, _BOX, _BRACKET, _GAP, _BORDER = 44, 34, 24, 10, 16
"""In pixels: between wires, a box's height, a bracket's height, between columns, and around the picture."""
_FILLS = {False: "#e4edff", True: "#f2f4f7"}
"""By whether a block uncomputes, which is drawn in grey."""
_STROKES = {False: ACCENT, True: MUTED}
"""Likewise."""
_REPEAT = "#b54708"
"""The colour of a repeat, which no block has."""


def as_svg(layout: Layout, title: str, standalone: bool = True) -> Markup:
    """A whole document under its title or, for a page that gives it a heading, the diagram alone."""
    names = _span(max((_wire_label(wire) for wire in layout.wires), key=len)) + _BORDER
    left = names + 26 + max(_span(f"{wire.register.width:,}", _SMALL) for wire in layout.wires)
    edges = list(accumulate([left, *(_width(layout, position) for position in range(len(layout.columns)))]))
    heading = title if standalone else ""
    brackets_top = _BORDER + 30 if heading else _BORDER
    top = brackets_top + _BRACKET * max((bracket.depth + 1 for bracket in layout.brackets), default=0)
    heights = [top + _ROW * (row + 0.5) for row in range(len(layout.wires))]
    bottom = top + _ROW * len(layout.wires)
    width = max(edges[-1] + _GAP, _BORDER + _span(heading), _BORDER + _span(layout.omission)) + _BORDER
    height = bottom + _BORDER + (20 if layout.omission else 0)
    notes = [(heading, _BORDER + 12, INK), (layout.omission, bottom + 16, MUTED)]
    return picture(
        width,
        height,
        title,
        element("rect", width=width, height=height, fill="white"),
        (_text(note, _BORDER, y, "start", fill=fill) for note, y, fill in notes if note),
        (_bracket(bracket, edges, brackets_top, bottom) for bracket in layout.brackets),
        (_wire(wire, y, names, edges) for wire, y in zip(layout.wires, heights, strict=True)),
        (_column(column, (edges[n] + edges[n + 1]) / 2, heights) for n, column in enumerate(layout.columns)),
        font_family=_FONT,
        font_size=_SIZE,
        fill=INK,
        **({"xmlns": "http://www.w3.org/2000/svg"} if standalone else {}),
    )


def _span(text: str, size: int = _SIZE) -> float:
    return len(text) * size * _ADVANCE


def _text(text: str, x: float, y: float, anchor: str = "middle", **style: str | float) -> Markup:
    return element("text", text, x=x, y=y, text_anchor=anchor, **style)


def _line(x1: float, y1: float, x2: float, y2: float, stroke: str) -> Markup:
    return element("line", x1=x1, y1=y1, x2=x2, y2=y2, stroke=stroke, stroke_width=1.2)


def _box_width(mark: Mark, column: Column) -> float:
    return max(_BOX - 4, max(_span(mark.text), _span(column.detail, _SMALL)) + 14)


def _width(layout: Layout, position: int) -> float:
    column = layout.columns[position]
    needs = (
        _box_width(mark, column) if mark.shape == "box" else 2 * _span(mark.text, _SMALL) + 22
        for mark in column.marks
    )
    return max(_span(" " * layout.label_room(position), _SMALL + 1) + 6, *needs) + _GAP


def _wire_label(wire: Wire) -> str:
    return clipped(wire.register.name) + (" |0>" if wire.register.role == "work" else "")


def _wire(wire: Wire, y: float, start: float, edges: list[float]) -> Iterator[Markup]:
    end, is_work = edges[-1] + _GAP, wire.register.role == "work"
    yield _text(_wire_label(wire), start, y + 4, "end", font_weight="normal" if is_work else "bold")
    yield _line(start + 6, y, end, y, FAINT if is_work else INK)
    if is_work:  # dark from its first block to its last
        first, last = ((edges[at] + edges[at + 1]) / 2 for at in (wire.used[0], wire.used[-1]))
        yield _line(first, y, last, y, INK)
    if wire.register.width > 1:
        yield _line(start + 12, y + 5, start + 18, y - 5, MUTED)
        yield _text(f"{wire.register.width:,}", start + 20, y - 5, "start", font_size=_SMALL, fill=MUTED)


def _bracket(bracket: Bracket, edges: list[float], top: float, bottom: float) -> Iterator[Markup]:
    left, right = edges[bracket.start] + 2, edges[bracket.stop] - 2
    y, colour = top + _BRACKET * bracket.depth + 15, _REPEAT if bracket.repeats else MUTED
    if bracket.repeats:
        yield element("rect", x=left, y=y, width=right - left, height=bottom - y, fill=colour, opacity="0.05")
    yield element("path", d=f"M{left:.1f} {y + 5:g}v-5H{right:.1f}v5", fill="none", stroke=colour)
    yield _text(bracket.label, (left + right) / 2, y - 5, font_size=_SMALL + 1, fill=colour)


def _column(column: Column, x: float, heights: list[float]) -> Markup:
    stroke = _STROKES[column.undoes]
    parts = [
        element("title", f"undo {column.statement}" if column.undoes else column.statement),
        _line(x, heights[column.marks[0].first], x, heights[column.marks[-1].last], stroke),
    ]
    for mark in column.marks:
        y = heights[mark.first]
        if mark.shape == "box":
            parts += _box(mark, column, x, y, heights[mark.last])
            continue
        if mark.shape == "dot":
            parts.append(element("circle", cx=x, cy=y, r=4, fill=stroke))
        else:
            parts.append(element("circle", cx=x, cy=y, r=9, fill="white", stroke=stroke, stroke_width=1.2))
            parts += [_line(x - 9, y, x + 9, y, stroke), _line(x, y - 9, x, y + 9, stroke)]
        if mark.text:
            parts.append(_text(mark.text, x + 9, y - 7, "start", font_size=_SMALL))
    return element("g", parts, class_="block")


def _box(mark: Mark, column: Column, x: float, first: float, last: float) -> Iterator[Markup]:
    width, middle = _box_width(mark, column), (first + last) / 2
    yield element(
        "rect",
        x=x - width / 2,
        y=first - _BOX / 2,
        width=width,
        height=last - first + _BOX,
        rx=4,
        fill=_FILLS[column.undoes],
        stroke=_STROKES[column.undoes],
    )
    yield _text(mark.text, x, middle + (-1 if column.detail else 4.5))
    if column.detail:
        yield _text(column.detail, x, middle + 11.5, font_size=_SMALL, fill=MUTED)
