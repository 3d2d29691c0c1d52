"""Whether the first row names the columns."""

from enum import Enum, auto

import numpy as np

from qfmc.data.layout.coded_rows import Grid
from qfmc.data.layout.conventions import (
    Role,
    are_flags,
    counting_stem,
    is_count_name,
    is_number,
    is_usual_name,
    numbering,
    role,
)
from qfmc.data.layout.measurements import ENOUGH_ROWS, EVEN, measure
from qfmc.data.names import name_of
from qfmc.data.options import ReadOptions

_TYPED_ROWS = 200
"""A column's type is judged on this many rows, so that a long file is judged as fast as a short one."""
_TYPED_COLUMNS = 200
"""Likewise for a wide file."""
_UNUSUAL = 0.05
"""In a table, a first row that data would give with less than this chance is suspect."""
_UNUSUAL_BASKET = 0.01
"""The same among baskets, where rare goods are ordinary."""
_RARE = 0.001
"""Below this chance it is a header even if its names occur in other columns."""
_UNHEARD_OF = 1e-6
"""Below this chance it is a header even if a few names occur in their own columns."""


class Verdict(Enum):
    """What the evidence says of the first row."""

    CERTAIN = auto()
    """A header, by its names or by being words above numbers or Weka's ticks."""
    LIKELY = auto()
    """A header, since a row of data would hardly be new in every column."""
    UNSURE = auto()
    ODD_BASKET = auto()
    """Data, though none of its items occurs again."""
    DATA = auto()


def judge(grid: Grid, options: ReadOptions) -> Verdict:
    """Weigh the first row of a grid that has no empty rows."""
    head, body = grid.row(0), grid.between(1)
    names = grid.spell(head)
    given = [name for name in names if name]
    columns = options.item_column, options.transaction_column, options.weight_column
    wanted = {name_of(column).casefold() for column in columns}
    if any(name.casefold() in wanted and not name.isdigit() for name in given):
        return Verdict.CERTAIN
    novel = not body.uses[head[head != 0]].any()
    roles = [role(name) for name in names]
    if not len(body):
        long_form = Role.TRANSACTION in roles and len(roles) - roles.count(None) > 1
        return Verdict.CERTAIN if long_form else Verdict.DATA
    if novel and any(roles) and _names_roles(roles, len(given) - sum(map(is_count_name, given)), body):
        return Verdict.CERTAIN
    if (verdict := _judge_numbered(names, novel, body)) is not None:
        return verdict
    if options.layout != "basket" and _heads_flags(names, body):
        return Verdict.CERTAIN

    places = body.places
    under = places < len(head)
    echoes = np.unique(places[under][(body.cells[under] == head[places[under]]) & (body.cells[under] != 0)])
    reach = int(np.flatnonzero(head)[-1]) + 1
    wide_enough = np.mean(body.filled <= reach) >= EVEN and 2 * len(given) >= reach
    if not wide_enough or 2 * len(echoes) >= len(given):
        return Verdict.DATA
    if not len(echoes) and _words_above_numbers(names, body):
        return Verdict.CERTAIN
    return _judge_by_chance(grid, novel, len(echoes), options)


def _names_roles(roles: list[Role | None], names: int, body: Grid) -> bool:
    found = [role for role in roles if role]
    if len(found) == names or len(found) > 1:
        return True
    # One such word among others could be an item (a ticket, a basket), unless ids stand below it.
    return any(
        role in (Role.TRANSACTION, Role.OWNER)
        and all(any(map(str.isdigit, text)) for text in body.spell(body.column(place)[:_TYPED_ROWS]))
        for place, role in enumerate(roles)
    )


def _judge_numbered(names: list[str], novel: bool, body: Grid) -> Verdict | None:
    """Judge a row such as `Item 1, Item 2` or `0, 1, 2`, which may follow the name of an id column."""
    while not names[-1]:
        names = names[:-1]
    if not names[0] and counting_stem(body.spell(body.column(0)[:_TYPED_ROWS])) == "":
        return Verdict.CERTAIN  # pandas and R leave the name of the row numbers empty
    stem = counting_stem(names)
    if stem is None and len(names) > 2:
        stem = counting_stem([name for name in names if name[-1:].isdigit()]) or None
    if stem is None or body.filled.max() > len(names):
        return None
    others = body.vocabulary()
    if stem:
        items_alike = any(text.startswith(stem) and text[len(stem) :].isdigit() for text in others)
        return Verdict.CERTAIN if novel and not items_alike else None
    if novel and not any(map(is_number, others)):
        return Verdict.CERTAIN
    if names[0] == "0" and len(names) > 2 and not are_flags(others) and np.all(body.lengths == len(names)):
        return Verdict.CERTAIN if any(text.endswith(".0") for text in others) else Verdict.UNSURE
    return None


def _heads_flags(names: list[str], body: Grid) -> bool:
    """Tell whether names stand above a one-hot table, whose first column may hold ids."""
    if body.width > len(names) + 1:
        return False
    top = body.between(0, _TYPED_ROWS)
    for skipped in (0, 1):
        flags = top.keep_cells(top.places >= skipped).vocabulary()
        given = [name for name in names[skipped:] if name]
        if len(set(given)) > 1 and are_flags(flags) and not are_flags([*flags, *given]):
            # A few short rows of the items 0 and 1, or of x, are baskets.
            return bool(np.mean(top.lengths >= len(names)) >= EVEN or len(top) >= ENOUGH_ROWS)
    return False


def _words_above_numbers(names: list[str], body: Grid) -> bool:
    top = body.between(0, _TYPED_ROWS)
    words = numbers = 0
    for place, name in enumerate(names[:_TYPED_COLUMNS]):
        cells = [text for text in top.spell(top.column(place)) if text]
        ticks = set(cells) == {"t", "?"}
        if name and 2 * len(cells) > len(top) and (ticks or all(map(is_number, cells))):
            if is_number(name):
                numbers += 1
            else:
                words += 1
    return words > 0 and words >= numbers and (len(top) > 2 or words == len(names))


def _judge_by_chance(grid: Grid, novel: bool, echoes: int, options: ReadOptions) -> Verdict:
    """Weigh the chance that a row of data would be as new as the first; `echoes` of its cells are not."""
    head = grid.row(0)
    names = [name for name in grid.spell(head) if name]
    shape = measure(grid.between(1))
    chance = float(np.prod(shape.novelty[np.flatnonzero(head[: shape.width])]))
    numbered_alike = numbering(grid.spell(grid.column(0)[:_TYPED_ROWS])) is not None
    if len(names) == 1 or 2 * sum(map(is_number, names)) > len(names) or numbered_alike:
        return Verdict.DATA
    tabular = options.layout not in (None, "basket") or options.names_columns
    if not tabular and grid.lengths[1:].max() < len(names):
        return Verdict.DATA
    if not tabular and (options.layout == "basket" or shape.mixed or shape.even < EVEN):
        # Rare goods are ordinary in baskets, so a new first row proves less here than in a table.
        if novel and any(map(is_usual_name, names)) and not shape.ragged:
            return Verdict.LIKELY
        if not novel or chance >= _UNUSUAL_BASKET:
            return Verdict.DATA
        if shape.ragged or options.layout == "basket":
            return Verdict.ODD_BASKET if shape.mixed or options.layout else Verdict.UNSURE
        return Verdict.LIKELY if shape.closed else Verdict.UNSURE
    if echoes:
        return Verdict.LIKELY if chance < _UNHEARD_OF and len(names) > 3 * echoes else Verdict.DATA
    if chance < _UNUSUAL or (novel and any(map(is_usual_name, names))):
        return Verdict.LIKELY if novel or chance < _RARE else Verdict.UNSURE
    if tabular:
        return Verdict.UNSURE
    return Verdict.UNSURE if novel and shape.closed and not shape.ragged else Verdict.DATA
