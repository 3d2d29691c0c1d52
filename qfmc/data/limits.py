"""The limits on input. Past one, reading stops with a `LimitError` that names it."""

from typing import Final

MAX_FILE_BYTES: Final = 2**30
"""The size of a file or of standard input. A compressed file counts as what it expands to."""

MAX_DOCUMENT_BYTES: Final = 2**28
"""The size of a JSON document, which is parsed whole into many times its size."""

MAX_LINE_BYTES: Final = 2**24
"""The length of one line of FIMI or delimited text."""

MAX_NAME_CHARACTERS: Final = 10_000
"""The length of one item's name."""

MAX_ITEMS: Final = 10_000_000
"""The number of different items, or of different cell values in a table."""

MAX_CELLS: Final = 250_000_000
"""The number of cells in a table, or of items over all transactions. It bounds the transactions too."""
