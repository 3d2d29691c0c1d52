"""The picture of a sweep: depth and Toffolis against qubits."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from qfmc.data import printable
from qfmc.errors import InputError
from qfmc.extras import require
from qfmc.files import PathLike, atomic_write
from qfmc.workbench.pictures.layout import clipped
from qfmc.workbench.sweeps.points import Point, costly_gates

_UNDATED: dict[str, dict[str, None]] = {"png": {}, "svg": {"Date": None}, "pdf": {"CreationDate": None}}
"""For each format, the metadata that keeps the time of writing out of the file."""
_STYLE = {"svg.hashsalt": "qfmc", "text.parse_math": False, "font.size": 10, "axes.edgecolor": "#667085"}
"""The salt makes the same points give the same bytes, and a `$` in a name must not start a formula."""
_COLOURS = ("#2563eb", "#d97706", "#059669", "#db2777", "#7c3aed", "#0891b2", "#78350f")
"""One for each series, in turn."""
_MARKERS = "osD^vP"
"""One fewer than the colours, so that a pair of the two comes again only after 42 series."""


def plot_format(path: PathLike) -> str:
    """The format that `path` asks for, once it is known that it can be drawn."""
    suffix = Path(path).suffix.lower().removeprefix(".")
    if suffix not in _UNDATED:
        raise InputError(f"cannot tell the kind of plot from the name {path}; end it in .png, .svg or .pdf")
    require("matplotlib", "plot")
    return suffix


def write_plot(points: Sequence[Point], path: PathLike) -> None:
    """Plot the verified points, in the format of the path's suffix."""
    kind = plot_format(path)
    verified = [point for point in points if point.verified]
    if not verified:
        raise InputError("no point was verified, so there is nothing to plot; see each point's note")
    with require("matplotlib.style", "plot").context(["default", _STYLE]), atomic_write(path) as stream:
        _figure(verified).savefig(stream, format=kind, dpi=150, metadata=_UNDATED[kind])


def _series(points: Sequence[Point]) -> dict[str, list[Point]]:
    """The points by problem, pipeline and lowering, each series named for what sets it apart."""
    names = [
        (str(setting.problem), setting.pipeline, setting.pins or "auto")
        for setting in (point.setting for point in points)
    ]
    varies = [len(set(column)) > 1 for column in zip(*names, strict=True)]
    series: dict[str, list[Point]] = {}
    for name, point in sorted(zip(names, points, strict=True), key=lambda pair: pair[0][1:]):
        label = ", ".join(part for part, shown in zip(name, varies, strict=True) if shown)
        series.setdefault(printable(label), []).append(point)
    return series


def _figure(points: Sequence[Point]) -> Any:
    series, costly = _series(points), costly_gates(points)
    # A Figure of its own needs no screen, and leaves the state of pyplot alone.
    size = 10, 4.4 + 0.11 * len(series)
    figure = require("matplotlib.figure", "plot").Figure(figsize=size, layout="constrained")
    panels = figure.subplots(1, 2, sharex=True)
    for axes, (name, position) in zip(panels, [("depth", 1), (costly, 2)], strict=True):
        for number, (label, members) in enumerate(series.items()):
            _draw_series(axes, members, position, number, clipped(label, 64))
        has_zero = any(point.figures[position] == 0 for point in points)
        axes.set(xscale="log", yscale="symlog" if has_zero else "log", xlabel="qubits", ylabel=name)
        if has_zero:
            axes.set_ylim(-0.2, max(1.2, axes.get_ylim()[1]))
        for axis in axes.xaxis, axes.yaxis:
            _label_plainly(axis)
        axes.grid(color="#e4e7ec")
        axes.set_axisbelow(True)
        axes.spines[["top", "right"]].set_visible(False)
    panels[0].plot([], [], "o", color="#475467", label=f"on the Pareto front of qubits, depth and {costly}")
    if not all(point.on_front for point in points):
        panels[0].plot([], [], "o", color="#475467", markerfacecolor="white", label="beaten by another point")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=2, frameon=False)
    problems = {point.setting.problem for point in points if point.setting.problem}
    figure.suptitle("Verified circuits" + (f" for {problems.pop()}" if len(problems) == 1 else ""))
    return figure


def _draw_series(axes: Any, points: Sequence[Point], position: int, number: int, label: str) -> None:
    colour, marker = _COLOURS[number % len(_COLOURS)], _MARKERS[number % len(_MARKERS)]
    qubits, values = ([point.figures[at] for point in points] for at in (0, position))
    best_so_far = [min(values[: count + 1]) for count in range(len(values))]
    axes.step(qubits, best_so_far, where="post", color=colour, linewidth=1, alpha=0.55)
    faces = [colour if point.on_front else "white" for point in points]
    axes.scatter(qubits, values, 26, marker=marker, facecolors=faces, edgecolors=colour, zorder=3)
    axes.plot([], [], marker=marker, color=colour, linewidth=1, label=label)


def _label_plainly(axis: Any) -> None:
    """Whole numbers in place of powers of ten, and more of them where the range is short."""
    ticker = require("matplotlib.ticker", "plot")
    low, high = axis.get_view_interval()
    if high < 4 * low:
        axis.set_major_locator(ticker.MaxNLocator(6, integer=True))
        axis.set_minor_locator(ticker.NullLocator())
    elif high < 200 * low:
        axis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5)))
    axis.set_major_formatter("{x:,.0f}")
    axis.set_minor_formatter(ticker.NullFormatter())
