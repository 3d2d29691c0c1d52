"""The result of a sweep, and its forms as text."""

import json
from collections import Counter
from collections.abc import Iterator
from dataclasses import asdict, dataclass, fields
from itertools import groupby
from typing import Any

import qfmc
from qfmc.data import printable
from qfmc.data.names import counted
from qfmc.files import PathLike, write_text
from qfmc.ir import Cost
from qfmc.notebook import SHOWN, html_table
from qfmc.qfm.mining.itemset_text import choose_format, csv_cell
from qfmc.workbench.sweeps.plot import write_plot
from qfmc.workbench.sweeps.points import Point, Problem, costly_gates

FORMAT_VERSION = 1
"""Of the results as CSV and JSON; it rises when a field changes its meaning."""
FORMATS = ("table", "csv", "json")
"""The values of `--output-format`."""


@dataclass(frozen=True, repr=False)
class Sweep:
    """The points of a sweep, problem by problem and the narrowest first."""

    points: tuple[Point, ...]
    options: dict[str, Any]
    """The options of `qfmc.compile` that all points share."""

    @property
    def front(self) -> list[Point]:
        """The verified points that no other point of the same problem beats."""
        return [point for point in self.points if point.on_front]

    @property
    def faults(self) -> list[Point]:
        """The points that were wrong or that failed. A setting that has no circuit is not a fault."""
        return [point for point in self.points if point.status in ("wrong", "failed")]

    def __len__(self) -> int:
        return len(self.points)

    def __iter__(self) -> Iterator[Point]:
        return iter(self.points)

    def records(self) -> list[dict[str, Any]]:
        """A flat record for each point, as in the CSV and the JSON; `pandas.DataFrame` takes the list."""
        no_cost = dict.fromkeys(field.name for field in fields(Cost))
        return [
            {
                **_stated(point.setting.problem),
                "pipeline": point.setting.pipeline,
                "lowering": point.setting.pins,
                "objective": point.setting.objective,
                "max_qubits": point.setting.max_qubits,
                "status": point.status,
                "on_front": point.on_front,
                **(no_cost if point.cost is None else point.cost.as_dict()),
                "plan": point.plan,
                "note": point.note,
                "command": point.command,
                "proved": point.proved,
            }
            for point in self.points
        ]

    def lines(self, output_format: str = "table") -> Iterator[str]:
        """The points as `table`, `csv` or `json` text. It has no times, so the same input gives the same."""
        writers = {"table": self._table, "csv": self._csv, "json": self._json}
        return writers[choose_format(output_format, None, FORMATS)]()

    def write(self, path: PathLike, output_format: str | None = None) -> None:
        """Write atomically, in the format that the file's suffix suggests unless one is given."""
        write_text(path, self.lines(choose_format(output_format, path, FORMATS)))

    def plot(self, path: PathLike) -> None:
        """Plot depth and Toffolis against qubits, as PNG, SVG or PDF. This needs the extra `plot`."""
        write_plot(self.points, path)

    def summary(self) -> str:
        """How many points have each status, in a line."""
        statuses = Counter(point.standing for point in self.points)
        counts = ", ".join(f"{count:,} {status}" for status, count in statuses.most_common())
        return f"{counted(len(self), 'point')}: {counts}; {len(self.front):,} on the Pareto front"

    def _table(self) -> Iterator[str]:
        row = "{:5}  {:>9}  {:>11}  {:>11}  {:8}  {}\n".format
        for position, (problem, points) in enumerate(groupby(self, lambda point: point.setting.problem)):
            if position:
                yield "\n"
            if problem is not None:
                yield f"{problem}\n"
            yield row(*self._head())
            for point in points:
                yield row(*_cells(point))

    def _head(self) -> list[str]:
        return ["front", "qubits", "depth", costly_gates(self.points), "status", "command"]

    def _csv(self) -> Iterator[str]:
        records = [{"format_version": FORMAT_VERSION, **record} for record in self.records()]
        yield ",".join(records[0]) + "\n"
        for record in records:
            texts = (
                value if isinstance(value, str | None) else json.dumps(value) for value in record.values()
            )
            yield ",".join(csv_cell(text or "") for text in texts) + "\n"

    def _json(self) -> Iterator[str]:
        header = {"format_version": FORMAT_VERSION, "kind": "explore", "qfmc": qfmc.__version__}
        yield json.dumps(header | {"options": self.options, "points": self.records()}, indent=2) + "\n"

    def __repr__(self) -> str:
        return "".join([*self._table(), self.summary()])

    def _repr_html_(self) -> str:
        """A long sweep shows its front first, since that is what it was run for."""
        chosen = set(sorted(range(len(self)), key=lambda at: not self.points[at].on_front)[:SHOWN])
        shown = [point for at, point in enumerate(self) if at in chosen]
        head, rows = self._head(), [_cells(point) for point in shown]
        if any(point.setting.problem for point in shown):
            head = ["problem", *head]
            rows = [
                [printable(str(point.setting.problem)), *row] for point, row in zip(shown, rows, strict=True)
            ]
        return html_table(
            self.summary(), head, rows, len(self) - len(shown), ["problem", "status", "command"]
        )


def _cells(point: Point) -> list[str]:
    """A point's row of the table."""
    figures = [f"{figure:,}" for figure in point.figures] or ["-"] * 3
    command = point.command if point.verified else f"{point.command}  # {point.note}"
    return ["  *" if point.on_front else "", *figures, point.standing, printable(command)]


def _stated(problem: Problem | None) -> dict[str, Any]:
    return {name: value for name, value in asdict(problem).items() if value is not None} if problem else {}
