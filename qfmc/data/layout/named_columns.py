"""A grid with its columns named, and the choice of the columns that identify transactions."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from qfmc.arrays import Indices, Mask, Numbers, Reals
from qfmc.data.database.amounts import weight_of
from qfmc.data.database.entries import Entries
from qfmc.data.layout.coded_rows import Grid
from qfmc.data.layout.conventions import Role, role
from qfmc.data.names import listed, name_of, quoted, suggestion
from qfmc.data.options import Column
from qfmc.errors import InputError


@dataclass(frozen=True)
class Heading:
    """A column's number in the source, from 1, and its name, which is empty where it has none."""

    number: int
    label: Hashable = ""

    @cached_property
    def name(self) -> str:
        """The label as text."""
        return name_of(self.label)

    @cached_property
    def role(self) -> Role | None:
        """What the name says the column holds."""
        return role(self.name)

    def __str__(self) -> str:
        return quoted(self.name) if self.name else str(self.number)


@dataclass(frozen=True)
class Sheet:
    """Rows of data under one heading for each column."""

    body: Grid
    headings: list[Heading]
    headed: bool
    """Whether the source names its columns."""
    notes: tuple[str, ...] = ()
    empty_lines: Sequence[int] = ()
    """Where rows were left out of the body that had cells, all of them empty."""
    groups: Indices | None = None
    """The transaction of each row, where that is not the row itself."""
    weights: Numbers | None = None
    """The weight of each row's transaction, where a column gave it."""
    probabilities: Reals | None = None
    """The probability of each row's one item, where a column gave it."""

    @cached_property
    def names(self) -> list[str]:
        """The name of each column."""
        return [heading.name for heading in self.headings]

    def noting(self, *notes: str) -> "Sheet":
        """Return this sheet with more said on how it was read."""
        return replace(self, notes=(*self.notes, *notes))

    def having(self, *roles: Role) -> list[int]:
        """Return the columns whose names give them one of `roles`."""
        return [place for place, heading in enumerate(self.headings) if heading.role in roles]

    def is_distinct(self, place: int) -> bool:
        """Tell whether a column is filled and differs in every row."""
        column = self.body.column(place)
        return bool(column.all()) and len(np.unique(column)) == len(column)

    def mostly(self, cells: Mask) -> list[int]:
        """Return the columns in which most filled cells are among the marked `cells`."""
        places, width = self.body.places, len(self.headings)
        heights = np.bincount(places[self.body.cells != 0], minlength=width)
        return list(np.flatnonzero(2 * np.bincount(places[cells], minlength=width) > heights).tolist())

    def find(self, column: Column, option: str) -> int:
        """Return the place of the column that `option` names."""
        name = name_of(column)
        for found in (
            [place for place, other in enumerate(self.names) if other == name],
            [place for place, other in enumerate(self.names) if other.casefold() == name.casefold()],
            [place for place, heading in enumerate(self.headings) if str(heading.number) == name],
        ):
            if len(found) > 1:
                raise InputError(f"several columns are called {quoted(name)}; give {option} a number from 1")
            if found:
                return found[0]
        if not self.headed:
            raise InputError(
                f"there is no column {quoted(name)} for {option}; give a number from 1, or --header"
            )
        hint = suggestion(name, self.names) or f"; the columns are {listed(self.names)}"
        raise InputError(f"there is no column {quoted(name)} for {option}{hint}")

    def without(self, places: Sequence[int]) -> "Sheet":
        """Return the sheet without some columns."""
        if not places:
            return self
        keep = np.ones(len(self.headings), dtype=np.bool_)
        keep[list(places)] = False
        headings = [heading for heading, kept in zip(self.headings, keep, strict=True) if kept]
        return replace(self, body=self.body.keep_cells(keep[self.body.places]), headings=headings)

    def keep_rows(self, keep: Mask) -> "Sheet":
        """Return the marked rows of a sheet that is not yet grouped."""
        weights = None if self.weights is None else self.weights[keep]
        probabilities = None if self.probabilities is None else self.probabilities[keep]
        return replace(self, body=self.body.keep_rows(keep), weights=weights, probabilities=probabilities)

    def weighted(self, place: int) -> "Sheet":
        """Take a column out of the sheet, as the weights of the transactions."""
        body, heading = self.body, self.headings[place]
        if len(self.headings) == 1:
            raise InputError("there is no column beside the weight column; check --delimiter")
        _, firsts, codes = np.unique(column := body.column(place), return_index=True, return_inverse=True)
        amounts = np.empty(len(firsts), np.int64)
        for code in np.argsort(firsts).tolist():  # the first fault in the file is the one reported
            where = f"{body.where(firsts[code])}, column {heading},"
            amounts[code] = weight_of(body.texts[column[firsts[code]]], where)
        sheet = replace(self.without([place]), weights=amounts[codes], empty_lines=())
        return sheet.noting(f"weights from column {heading}")

    def grouped(self, places: Sequence[int]) -> "Sheet":
        """Make one transaction of the rows that agree in some columns, in order of first appearance."""
        keys = np.zeros(len(self.body), dtype=np.int64)
        for place in places:
            column = self.body.column(place)
            if not column.all():
                raise InputError(
                    f"{self.body.where(int(column.argmin()))} has nothing in the transaction column "
                    f"{self.headings[place]}; fill it in or remove the row"
                )
            _, first, keys = np.unique(keys << 32 | column, return_index=True, return_inverse=True)
            keys = np.argsort(np.argsort(first))[keys]
        columns = " and ".join(str(self.headings[place]) for place in places)
        return replace(self, groups=keys).noting(f"transactions by column {columns}")

    def entries(
        self,
        layout: str,
        rows: Indices,
        codes: Indices,
        labels: Sequence[Hashable],
        probabilities: Reals | None = None,
    ) -> Entries:
        """Return the entries that put `labels[codes[k]]` in the transaction of row `rows[k]`."""
        description = ", ".join([layout, "with a header" if self.headed else "no header", *self.notes])
        transactions, weights = len(self.body), self.weights
        if self.groups is not None:
            transactions, rows = int(self.groups.max()) + 1, self.groups[rows]
            weights = None if weights is None else self._shared(weights, self.groups)
        return Entries(transactions, rows, codes, labels, description, weights, probabilities=probabilities)

    def _shared(self, weights: Numbers, groups: Indices) -> Numbers:
        """Return the one weight that the rows of each transaction agree on."""
        firsts = np.unique(groups, return_index=True)[1]
        for row in np.flatnonzero(weights != weights[firsts[groups]])[:1].tolist():
            raise InputError(
                f"{self.body.where(firsts[groups[row]])} and {self.body.where(row)} are of one transaction and "
                "differ in weight; --weight-column weighs whole transactions, so give its rows the same"
            )
        return weights[firsts]

    def cite(self, cell: int) -> str:
        """Say for a message where the `cell`th cell is and what it holds."""
        return f"{self.body.cite(cell)} in column {self.headings[self.body.places[cell]]}"

    def check_width(self) -> None:
        """Refuse a row that runs past the others, since its cells may have slipped a column."""
        body = self.body
        width = int(np.bincount(body.lengths).argmax())
        if self.headed:
            width = max((place + 1 for place, name in enumerate(self.names) if name), default=width)
            if np.all(body.lengths == body.width) and body.unit != "line":
                return
        if body.width > width and (beyond := (body.places >= width) & (body.cells != 0)).any():
            raise InputError(
                f"{body.locate(int(beyond.argmax()))} has more cells than "
                f"{'the header' if self.headed else 'the other rows'}; quote any cell that holds the "
                "delimiter or, if each row is a basket, give --input-format basket"
            )
