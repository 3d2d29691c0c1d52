"""A layout in box-drawing characters, folded to a width."""

from collections.abc import Iterator
from itertools import accumulate
from textwrap import wrap

from qfmc.workbench.pictures.layout import Column, Layout, Mark, Wire, clipped

NARROWEST = 40
"""The least width that holds the wires' names and one box."""
_SYMBOLS = {"dot": "●", "plus": "⊕"}
"""A control and a target, as circuits are usually drawn."""
_CONTINUES = "»"
"""Marks a wire that goes on in the next fold."""
_LONGEST_NAME = 24
"""A longer name of a wire is clipped, since every fold repeats it."""


def as_text(layout: Layout, title: str, width: int) -> str:
    """The diagram under its title, in lines of at most `width` characters."""
    margin = _margin(layout.wires, width // 2)
    room = width - len(margin[0]) - 2
    widths = [min(room, _width(layout, position)) for position in range(len(layout.columns))]
    parts = [wrap(title, width), *(_fold(layout, margin, widths, fold) for fold in _folds(widths, room))]
    details = {
        f"{column.statement.split()[0]}: {column.detail}": None for column in layout.columns if column.detail
    }
    parts.append(wrap("; ".join(details), width) + wrap(layout.omission, width))
    return "\n".join("".join(f"{line.rstrip()}\n" for line in part) for part in parts if part)


def _margin(wires: tuple[Wire, ...], most: int) -> list[str]:
    """For each wire: its name, its width, and whether it starts in |0>."""
    sizes = [f"/{wire.register.width:,}" for wire in wires]
    size_room = max(map(len, sizes))
    names = [clipped(wire.register.name, min(_LONGEST_NAME, most - size_room - 6)) for wire in wires]
    name_room = max(map(len, names))
    starts = ["|0>" if wire.register.role == "work" else "───" for wire in wires]
    return [
        f"{name:>{name_room}} {size:<{size_room}} {start}"
        for name, size, start in zip(names, sizes, starts, strict=True)
    ]


def _width(layout: Layout, position: int) -> int:
    marks = layout.columns[position].marks
    needs = (len(mark.text) + 3 if mark.shape == "box" else 2 * len(mark.text) + 3 for mark in marks)
    return max(layout.label_room(position) + 4, *needs)


def _folds(widths: list[int], room: int) -> Iterator[range]:
    start = 0
    for stop in range(1, len(widths) + 1):
        if sum(widths[start:stop]) > room:
            yield range(start, stop - 1)
            start = stop - 1
    yield range(start, len(widths))


def _fold(layout: Layout, margin: list[str], widths: list[int], fold: range) -> list[str]:
    edges = dict(enumerate(accumulate([len(margin[0]) + 1, *widths[fold.start : fold.stop]]), fold.start))
    end, goes_on = edges[fold.stop], fold.stop < len(layout.columns)
    live = [
        row
        for row, wire in enumerate(layout.wires)
        if wire.used.start <= (fold.stop - 1 if fold else fold.stop) and wire.used.stop > fold.start
    ]
    lines = {row: 2 * place + 1 for place, row in enumerate(live)}
    canvas = [[" "] * (end + 1) for _ in range(2 * len(live) + 1)]
    for row, line in lines.items():
        wire = layout.wires[row]
        label = margin[row]
        if wire.used.start < fold.start:
            label = f"{label[:-3]}  {_CONTINUES}"
        continues = goes_on and wire.used.stop > fold.stop
        canvas[line][:] = label.ljust(end, "─") + (_CONTINUES if continues else "─")
    for position in fold:
        _draw_column(canvas, lines, layout.columns[position], edges[position], widths[position] - 1)
    drawn = ["".join(line) for line in canvas]
    start, stop = 0 if drawn[0].strip() else 1, None if drawn[-1].strip() else -1
    return [*_brackets(layout, edges, fold), *drawn[start:stop]]


def _put(line: list[str], start: int, text: str) -> None:
    line[start : start + len(text)] = text


def _draw_column(
    canvas: list[list[str]], lines: dict[int, int], column: Column, left: int, room: int
) -> None:
    centre = left + (room - 1) // 2
    top, bottom = lines[column.marks[0].first], lines[column.marks[-1].last]
    for line in range(top, bottom + 1):
        canvas[line][centre] = "┼" if line % 2 else "│"
    for mark in column.marks:
        first, last = lines[mark.first], lines[mark.last]
        if mark.shape == "box":
            _draw_box(canvas, mark, range(first, last + 1), centre, room)
            canvas[first - 1][centre] = "┴" if first > top else "─"
            canvas[last + 1][centre] = "┬" if last < bottom else "─"
        else:
            _put(canvas[first], centre, clipped(_SYMBOLS[mark.shape] + mark.text, left + room - centre))


def _draw_box(canvas: list[list[str]], mark: Mark, lines: range, centre: int, room: int) -> None:
    text = clipped(mark.text, room - 2)
    left = centre - (len(text) + 1) // 2
    _put(canvas[lines.start - 1], left, f"┌{'─' * len(text)}┐")
    for line in lines:
        inside = text if line == lines[len(lines) // 2] else " " * len(text)
        _put(canvas[line], left, f"┤{inside}├" if line % 2 else f"│{inside}│")
    _put(canvas[lines.stop], left, f"└{'─' * len(text)}┘")


def _brackets(layout: Layout, edges: dict[int, int], fold: range) -> list[str]:
    lines: dict[int, list[str]] = {}
    for bracket in layout.brackets:
        start, stop = max(bracket.start, fold.start), min(bracket.stop, fold.stop)
        if start < stop:
            room = edges[stop] - edges[start] - 3
            label = bracket.label if len(bracket.label) <= room or bracket.repeats else ""
            label = f" {label} " if label and len(label) + 2 <= room else clipped(label, room)
            opening, closing = "╭" if start == bracket.start else "─", "╮" if stop == bracket.stop else "─"
            text = f"{opening}{label:─^{room}}{closing}"
            _put(lines.setdefault(bracket.depth, [" "] * edges[fold.stop]), edges[start], text)
    return ["".join(lines[depth]) for depth in sorted(lines)]
