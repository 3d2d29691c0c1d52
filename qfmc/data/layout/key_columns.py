"""The columns that identify rows and transactions, and the column of items that goes with them."""

import re
import shlex
from collections.abc import Sequence

import numpy as np

from qfmc.arrays import Indices
from qfmc.data.layout.basket_cells import OFTEN_MARKED, REUSED, are_bracketed, reuse
from qfmc.data.layout.conventions import Role, are_flags, counting_stem, is_number, is_usual_name, numbering
from qfmc.data.layout.measurements import ENOUGH_ROWS, MOST, ascends, measure
from qfmc.data.layout.named_columns import Sheet
from qfmc.data.names import MOST_LISTED, listed, name_of, printable
from qfmc.data.options import ReadOptions
from qfmc.errors import InputError

_SAMPLED = 2000
"""Rows, columns or texts are judged on the first so many, so that a large file takes no longer."""
_MOST_MEAN_BASKET = 50
"""Longer runs of one value may be a category that the file is sorted by, so their items must hardly repeat."""
_HARDLY_EVER = 0.02
"""In at most this share of the rows, that is."""
_UNLIKELY = 10
"""Pairs that repeat this many times less often than chance would have it are kept from repeating."""
_PAIRED_ROWS = 20_000
"""Enough rows to hold several large baskets, and few enough to try each pair of columns on."""
_MOST_COLUMNS = 16
"""Long form and lists are looked for among this many columns; a wider file is a table or baskets."""
_ID_NAME = re.compile(r"([\W_](id|ID|Id)|[a-z](Id|ID))$")
"""A name such as `shop_id` or `shopId`, and not `grid`."""
_ITEM_NAME = re.compile("name|title|desc|nom", re.IGNORECASE)
"""Of two columns for the same items, one that is named so is the one to show."""
_LEAST_MEAN_BASKET = 1.3
"""With fewer rows for each value, a column repeats by accident and groups nothing."""
_SERIAL_ROWS = 10
"""A column that counts up through this many rows numbers them; a shorter run may be data."""
_FULL_ROWS = 0.9
"""Long form fills every column, in at least this share of its rows."""
_OVERLAP = 0.1
"""Ids and items are different things if less than this share of the ids is also an item."""
_DISTINCT_ROWS = 0.7
"""Long form has at least this share of different rows, since a basket seldom repeats an item."""


def given_keys(sheet: Sheet, options: ReadOptions) -> list[int]:
    """Return the columns that `--transaction-column` names."""
    given = options.transaction_column
    if given is None:
        return []
    if isinstance(given, str):
        given = [given] if name_of(given) in sheet.names else given.split(",")
    columns = given if isinstance(given, Sequence) else [given]
    return [sheet.find(column, "--transaction-column") for column in columns]


def without_index(sheet: Sheet) -> Sheet:
    """Leave out the nameless first column in which pandas, R and spreadsheets keep row labels."""
    if sheet.headed and len(sheet.headings) > 1 and sheet.names[0] in ("", "Unnamed: 0"):
        texts = _texts(sheet, 0)
        if sheet.is_distinct(0) or (all(map(str.isdigit, texts)) and not are_flags(texts)):
            return sheet.without([0]).noting("index column ignored")
    return sheet


def without_ids(sheet: Sheet) -> Sheet:
    """Leave out the columns that only label the rows."""
    if sheet.headed:
        serial = len(sheet.body) >= _SERIAL_ROWS and counting_stem(_texts(sheet, 0)) == ""
        ids = [
            place
            for place, heading in enumerate(sheet.headings)
            if (
                heading.role in (Role.TRANSACTION, Role.OWNER)
                or _ID_NAME.search(heading.name)
                or (place == 0 and serial)
            )
            and sheet.is_distinct(place)
            and not (are_flags(_texts(sheet, place)) and place)
        ]
    else:
        ids = [0] if len(sheet.headings) > 1 and _numbers_rows(sheet) else []
    return ignoring(sheet, ids) if len(ids) < len(sheet.headings) else sheet


def ignoring(sheet: Sheet, ids: list[int]) -> Sheet:
    """Leave out columns, and say so."""
    return sheet.without(ids).noting(*(f"id column {sheet.headings[place]} ignored" for place in ids))


def named_key(sheet: Sheet) -> int | None:
    """Return the one column whose name and values mark it as the id of transactions."""
    keys = [place for place in sheet.having(Role.TRANSACTION) if _could_be_key(sheet, place)]
    keys = [place for place in keys if _has_digits(sheet, place)] or keys
    if len(keys) > 1 and not all(_one_to_one(sheet, keys[0], other) for other in keys[1:]):
        raise InputError(
            f"{listed(sheet.names[place] for place in keys)} could each identify a transaction; "
            "choose with --transaction-column"
        )
    return keys[0] if keys else None


def named_item(sheet: Sheet, keys: list[int]) -> int | None:
    """Return the one column of items: the only one beside `keys`, or the one that is named so."""
    others = [place for place in range(len(sheet.headings)) if place not in keys]
    if len(others) == 1:
        return others[0]
    items = [place for place in sheet.having(Role.ITEM, Role.ITEMS) if place not in keys]
    if counting_stem([sheet.names[place] for place in items]):
        return None
    # Beside a column of products, "items" is a count. "Description" is a remark, unless that column is codes.
    items = [place for place in items if not _is_count(sheet, place)] or items
    named = [place for place in items if sheet.names[place].casefold() != "description"]
    if not all(_has_digits(sheet, place) for place in named):
        items = named
    if len(items) > 1 and not all(_one_to_one(sheet, items[0], other) for other in items[1:]):
        raise InputError(
            f"{listed(sheet.names[place] for place in items)} could each hold the items; "
            "choose with --item-column"
        )
    return max(
        items,
        key=lambda place: (bool(_ITEM_NAME.search(sheet.names[place])), not _has_digits(sheet, place)),
        default=None,
    )


def list_column(sheet: Sheet) -> int | None:
    """Return the column whose cells are whole baskets, if exactly one is."""
    found = []
    for place, heading in enumerate(sheet.headings[:_SAMPLED]):
        texts = list(dict.fromkeys(text for text in _texts(sheet, place) if text))
        named = heading.role in (Role.ITEM, Role.ITEMS, Role.TRANSACTION)
        if _are_lists(sheet, place, texts) or (
            named and any(_splits(texts, mark, heading.role) for mark in ",;|")
        ):
            found.append(place)
    if len(found) > 1:
        found = [place for place in found if sheet.headings[place].role] or found
    if len(found) > 1:
        raise InputError(
            f"the columns {', '.join(str(sheet.headings[place]) for place in found[:MOST_LISTED])} each hold lists; "
            "choose with --item-column, or give --input-format table"
        )
    return found[0] if found else None


def unnamed_list_column(sheet: Sheet) -> int | None:
    """Return the one column that only its cells reveal as lists: their pieces recur, and change places."""
    found = []
    for place in range(min(len(sheet.headings), _MOST_COLUMNS)):
        texts = list(dict.fromkeys(text for text in _texts(sheet, place) if text))
        for mark in "|;,":
            if (
                sum(mark in text for text in texts) >= OFTEN_MARKED * len(texts)
                and reuse(texts, mark) >= REUSED
            ):
                lists = [[piece.strip() for piece in text.split(mark)] for text in texts]
                moving = {first for first, *_ in lists} & {piece for _, *rest in lists for piece in rest}
                amounts = all(map(is_number, texts))  # with a decimal comma
                if moving and not amounts:
                    found.append(place)
    return found[0] if len(found) == 1 and not measure(sheet.body).mixed else None


def unnamed_long_form(sheet: Sheet) -> tuple[int, int] | None:
    """Return the key and item columns of long form that only its values reveal; refuse a doubtful one."""
    if len(sheet.headings) == 2 and np.mean(sheet.body.lengths == 2) >= _FULL_ROWS:
        for key, item in ((0, 1), (1, 0)):
            if _is_pair_key(sheet, key, item):
                return key, item
    elif columns := likely_long_form(sheet):
        raise _doubt(sheet, *columns)
    return None


def likely_long_form(sheet: Sheet) -> tuple[int, int] | None:
    """Return a column of ids and a column of items, which recur but hardly ever under one id.

    The ids must come in runs, or both columns be named as ids, or the pairs repeat far less than by chance.
    """
    body, width = sheet.body.between(0, _PAIRED_ROWS), len(sheet.headings)
    if not 2 <= width <= _MOST_COLUMNS or np.mean(body.lengths == width) < _FULL_ROWS:
        return None
    columns = [body.column(place) for place in range(width)]
    uses = [np.unique(column, return_counts=True)[1] for column in columns]
    recurring = [
        place for place in range(width) if len(uses[place]) < len(body) and not _are_amounts(sheet, place)
    ]
    is_id = [each.role is Role.OWNER or bool(_ID_NAME.search(each.name)) for each in sheet.headings]
    # Numbers out of order are no sorted baskets, so there an id may well equal some item.
    jumbled = all(map(is_number, body.vocabulary())) and not ascends(body)
    found = []
    for key in recurring:
        ids = len(uses[key])
        placed = (
            not is_usual_name(sheet.names[0]) if key == 0 else not sheet.headed and len(body) >= ENOUGH_ROWS
        )
        if not (is_id[key] or (placed and _has_digits(sheet, key))) or ids < (2 if is_id[key] else 3):
            continue
        for item in recurring if len(body) >= _LEAST_MEAN_BASKET * ids else ():
            repeats = len(body) - len(np.unique(columns[key].astype(np.int64) << 32 | columns[item]))
            allowed = 1 - _DISTINCT_ROWS if len(body) <= _MOST_MEAN_BASKET * ids else _HARDLY_EVER
            if key == item or repeats > allowed * len(body):
                continue
            beside = np.concatenate([columns[item], *columns[1:2]]) if key == 0 else columns[item]
            apart = sheet.headed or jumbled or np.mean(np.isin(columns[key], beside)) < _OVERLAP
            by_chance = np.sum(uses[key] * (uses[key] - 1)) / 2 * np.sum((uses[item] / len(body)) ** 2)
            if (
                (apart and _runs(columns[key]) == ids)
                or (is_id[key] and is_id[item] and key < item)
                or ((key, item) == (0, 1) and by_chance >= _UNLIKELY * (repeats + 1))
            ):
                # The finest key, and of equals the last; then names rather than numbers, and the nearest after it.
                found.append((-ids, -key, _has_digits(sheet, item), item < key, item))
    return (-min(found)[1], min(found)[-1]) if found else None


def long_form_advice(sheet: Sheet, key: int, item: int) -> str:
    """Spell the options that read two columns as long form."""
    key_name, item_name = (
        printable(sheet.names[place]) or str(sheet.headings[place].number) for place in (key, item)
    )
    flags = ["--transaction-column", key_name, "--item-column", item_name]
    if not sheet.headed:
        flags.append("--no-header")
    return shlex.join(flags)


def _are_amounts(sheet: Sheet, place: int) -> bool:
    return any(is_number(text) and not text.removesuffix(".0").isdigit() for text in _texts(sheet, place))


def _is_pair_key(sheet: Sheet, key: int, item: int) -> bool:
    """Tell whether one of two columns holds transaction ids for the items in the other."""
    keys, items = sheet.body.column(key), sheet.body.column(item)
    groups = len(np.unique(keys))
    pairs = len(np.unique(keys.astype(np.int64) << 32 | items))
    # A table of two columns repeats its rows, and long form hardly does.
    if not keys.all() or not 1 < groups < len(keys) or pairs < _DISTINCT_ROWS * len(keys):
        return False
    grouped = _runs(keys) == groups
    stems = [{text.rstrip("0123456789") for text in _texts(sheet, place)} for place in (key, item)]
    if _has_digits(sheet, key) and not stems[0] & stems[1]:
        if all(map(is_number, _texts(sheet, key))) and not all(map(str.isdigit, _texts(sheet, key))):
            return False
        if grouped and (key == 0 or not _has_digits(sheet, item)):
            return True
        if sheet.is_distinct(item):
            return False
        raise _doubt(sheet, key, item)
    # Names or numbers on both sides could as well be baskets of two, so the most they earn is a question.
    separate = np.mean(np.isin(keys, items)) < _OVERLAP
    in_runs = grouped and groups > 2 and (separate or stems[0] == {""})
    shuffled = separate and groups > len(np.unique(items)) and _has_digits(sheet, key)
    if key == 0 and len(keys) >= max(ENOUGH_ROWS, _LEAST_MEAN_BASKET * groups) and (in_runs or shuffled):
        raise _doubt(sheet, key, item)
    return False


def _doubt(sheet: Sheet, key: int, item: int) -> InputError:
    return InputError(
        f"column {sheet.headings[key]} repeats as the transaction id of long form does; if it is one, give "
        f"{long_form_advice(sheet, key, item)}, and if not, --input-format table or --input-format basket"
    )


def _numbers_rows(sheet: Sheet) -> bool:
    """Tell whether a nameless first column holds row ids such as `T100`, and not the first items."""
    body = sheet.body
    found = numbering(_texts(sheet, 0))
    if found is None or len(body) < 3 or not sheet.is_distinct(0):
        return False
    stem = found[0]
    rest = body.keep_cells(body.places > 0).vocabulary()
    alike = sum(numbering([text, f"{stem}1"]) is not None for text in rest[:_SAMPLED])
    if 2 * alike < len(rest[:_SAMPLED]):
        return True
    return len(body) >= _SERIAL_ROWS and counting_stem(_texts(sheet, 0)) is not None


def _are_lists(sheet: Sheet, place: int, texts: list[str]) -> bool:
    """Tell lists from other bracketed cells, such as the interval `[1, 5]` of a binned number."""
    if any(
        isinstance(sheet.body.labels[cell], tuple) for cell in sheet.body.column(place)[:_SAMPLED].tolist()
    ):
        return True
    intervals = all(
        text[0] in "[({" and text.count(",") == 1 and not set(text) & set("'\"") for text in texts
    )
    return are_bracketed(texts) and not intervals


def _splits(texts: list[str], mark: str, role: Role | None) -> bool:
    share = sum(mark in text for text in texts) / max(1, len(texts))
    return share >= OFTEN_MARKED and (role is Role.ITEMS or (share >= MOST and reuse(texts, mark) >= REUSED))


def _could_be_key(sheet: Sheet, place: int) -> bool:
    """Rule out a column that has the name of a key, such as `sale`, and holds baskets, amounts or flags."""
    texts = [text for text in _texts(sheet, place) if text]
    listing = any(set(text) & set(",;|[") for text in texts)
    words = len(sheet.headings) > 2 and are_flags(texts) and not sheet.having(Role.ITEM)
    return bool(texts) and not (listing or _are_amounts(sheet, place) or words)


def _is_count(sheet: Sheet, place: int) -> bool:
    return sheet.headings[place].role is Role.ITEMS and all(map(str.isdigit, _texts(sheet, place)))


def _one_to_one(sheet: Sheet, place: int, other: int) -> bool:
    first, second = sheet.body.column(place), sheet.body.column(other)
    pairs = len(np.unique(first.astype(np.int64) << 32 | second))
    return pairs == len(np.unique(first)) == len(np.unique(second))


def _has_digits(sheet: Sheet, place: int) -> bool:
    return all(any(map(str.isdigit, text)) for text in _texts(sheet, place) if text)


def _runs(column: Indices) -> int:
    return 1 + int(np.count_nonzero(np.diff(column)))


def _texts(sheet: Sheet, place: int) -> list[str]:
    top = sheet.body.between(0, _SAMPLED)
    return top.spell(top.column(place))
