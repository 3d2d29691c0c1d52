"""Columns that only mark the places of a basket, such as `Item 1, Item 2`."""

from qfmc.data.layout.conventions import (
    PADDING,
    Role,
    counting_stem,
    role,
)
from qfmc.data.layout.measurements import MOST, measure
from qfmc.data.layout.named_columns import Sheet
from qfmc.data.names import counted


def only_slots(sheet: Sheet) -> Sheet:
    """Leave out the columns, such as a date or a count, that stand beside `Item 1, Item 2`."""
    slots = _slots(sheet)
    others = [place for place, name in enumerate(sheet.names) if slots and name and place not in slots]
    notes = [f"{counted(len(others), 'other column')} ignored"] if others else []
    return sheet.without(others).noting(*notes)


def _slots(sheet: Sheet) -> list[int]:
    numbered = [place for place, name in enumerate(sheet.names) if name[-1:].isdigit()]
    stem = counting_stem([sheet.names[place] for place in numbered])
    return numbered if stem and role(stem) in (Role.ITEM, Role.ITEMS) else []


def has_slots(sheet: Sheet) -> bool:
    """Tell whether the header only marks the places of a basket: `Item 1, Item 2`, or `Items` alone."""
    names = [name for name in sheet.names if name and not name.startswith("Unnamed: ")]
    slots = [name for name in names if role(name) not in (Role.TRANSACTION, Role.OWNER)]
    if _slots(sheet):
        return not _are_answers(sheet)
    spills = len(names) < len(sheet.names) and sheet.names[-1] not in names and len(slots) <= 1 <= len(names)
    # One stray cell among rows that share ids is a slip in long form, not a wide basket.
    return spills and (len(names) == 1 or sheet.is_distinct(0))


def _are_answers(sheet: Sheet) -> bool:
    """Tell the scores of a questionnaire, whose questions are also called items, from baskets."""
    slots = set(_slots(sheet))
    body = sheet.without([place for place in range(len(sheet.headings)) if place not in slots]).body
    shape = measure(body)
    return shape.repeating > MOST and not shape.ragged and not PADDING.intersection(body.vocabulary()) - {"0"}
