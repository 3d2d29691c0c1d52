"""Rows under a header that describe the columns and are no data: Orange's types and flags, or units."""

import re
from dataclasses import replace

import numpy as np

from qfmc.data.doubts import warn
from qfmc.data.layout.coded_rows import Grid
from qfmc.data.layout.conventions import MISSING, are_flags, is_number, role
from qfmc.data.layout.titles_and_totals import MOST_TITLE_ROWS
from qfmc.data.names import listed
from qfmc.data.options import ReadOptions

_TYPE = re.compile(r"[dcst]|discrete|continuous|string|text|time|basket")
"""Orange's types. A discrete one may be given as its values instead, with spaces between them."""
_FLAGS = re.compile(r"(([cmwi]|class|meta|weight|ignore|[^\s=]+=(\\ |\S)*+)( +|$))*")
"""Orange's flags, and the notes `key=value` that may stand among them."""
_PREFIX = re.compile(r"([cimCDTS]{1,3})#(.+)")
"""Orange's header of one row, which has the type and the flags before each name."""
_BRACKETED = re.compile(r"\(.*\)|\[.*\]")
"""A unit such as `(kg)`."""
_SAMPLED = 200
"""Columns are judged on this many rows, so that a long file takes no longer."""


def as_orange(grid: Grid, options: ReadOptions) -> tuple[Grid, list[str], ReadOptions] | None:
    """Return the data of an Orange table, the names of its columns, and the options that its header implies.

    Columns flagged `ignore` or `meta` are emptied and lose their names. `?` and `~` are missing values.
    """
    grid = grid.keep_rows((grid.lengths > 1) | (grid.filled > 0))
    full = np.flatnonzero(grid.filled[:MOST_TITLE_ROWS] == grid.width)  # any rows above the names are titles
    grid = grid.between(int(full[0])) if len(full) else grid
    if options.header is False or len(grid) < 3 or grid.width > grid.lengths[0]:
        return None
    names, types, flags = ([*grid.spell(grid.row(row)), *[""] * grid.width][: grid.width] for row in range(3))
    prefixed = [_PREFIX.fullmatch(name) for name in names]
    if grid.width > 1 and all(prefixed) and not grid.between(1).uses[grid.row(0)].any():
        body, names = grid.between(1), [match[2] for match in prefixed if match]
        types, flags = [""] * len(names), [" ".join(match[1]) for match in prefixed if match]
    else:
        flagged = all(map(_FLAGS.fullmatch, flags))
        body, flags = (grid.between(3), flags) if flagged else (grid.between(2), [""] * len(names))
        if not len(body) or not _are_types(grid, body, types, flagged):
            return None
    unused = np.zeros(grid.width, dtype=np.bool_)
    for place, words in enumerate(map(set, map(str.split, flags))):
        if types[place] == "basket" and not options.names_columns and options.layout is None:
            options = replace(
                options, item_column=place + 1, item_separator=" ", amounts=options.amounts is not False
            )
        elif words & {"w", "weight"} and options.weight_column is None:
            options = replace(options, weight_column=names[place])
        elif words & {"i", "ignore", "m", "meta"} and not options.names_columns:
            unused[place], names[place] = True, ""
    missing = np.array([text in ("?", "~") for text in body.texts])[body.cells]
    return (
        replace(body, cells=np.where(missing | unused[body.places], 0, body.cells)).padded(),
        names,
        options,
    )


def _are_types(grid: Grid, body: Grid, types: list[str], flagged: bool) -> bool:
    """Tell types from a basket of the items c and d: they fit their columns, under names that are no values."""
    top = body.between(0, _SAMPLED)
    for place, kind in enumerate(types):
        if kind and not _TYPE.fullmatch(kind) and " " not in kind:
            return False
        values = set(top.spell(top.column(place))) - {"", "?", "~"}
        if kind in ("c", "continuous") and not all(map(is_number, values)):
            return False
        if " " in kind and not (
            values and values <= {word.replace("\\", "") for word in re.split(r"(?<!\\) ", kind)}
        ):
            return False
    names, kinds = (row[row != 0] for row in (grid.row(0), grid.row(1)))
    described = 2 * len(kinds) > grid.width > 1 and not body.uses[names].any()
    repeated = len(set(types)) < len(types) or max(map(len, types)) > 1
    return described and (flagged or (repeated and not body.uses[kinds].any()))


def without_units(grid: Grid, options: ReadOptions) -> Grid:
    """Leave out a second row of units: words, or nothing, between each name and a column of numbers."""
    if options.header is False or options.skip_rows == 0 or len(grid) < 4 or grid.lengths[1] < 2:
        return grid
    body = grid.between(2, _SAMPLED)
    names, units, given = grid.spell(grid.row(0)), grid.spell(grid.row(1)), grid.row(1)[grid.row(1) != 0]
    if len(units) > len(names) or grid.between(2).uses[given].any() or any(map(role, units)):
        return grid
    if any(is_number(unit) or unit in MISSING for unit in units) or any(map(is_number, names)):
        return grid
    columns = (
        set(body.spell(body.column(place))) - MISSING - {""} for place, unit in enumerate(units) if unit
    )
    over_numbers = any(texts and (all(map(is_number, texts)) or are_flags(texts)) for texts in columns)
    if not over_numbers and not all(_BRACKETED.fullmatch(unit) for unit in units if unit):
        return grid
    warn(
        f"{grid.where(1)} ({listed(filter(None, units), 3)}) is taken for units under the header, and left out; "
        "if it is data, give --skip-rows 0"
    )
    return grid.keep_rows(np.arange(len(grid)) != 1)
