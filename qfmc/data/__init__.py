"""Transaction data: readers for files and Python objects, the database, and built-in examples."""

from qfmc.data.database import Database
from qfmc.data.examples import DEFAULT_EXAMPLE, EXAMPLES, Example, find_example
from qfmc.data.names import printable
from qfmc.data.options import INPUT_FORMATS, ReadOptions
from qfmc.data.reading import read
from qfmc.data.support import threshold

__all__ = [
    "DEFAULT_EXAMPLE",
    "EXAMPLES",
    "INPUT_FORMATS",
    "Database",
    "Example",
    "ReadOptions",
    "find_example",
    "printable",
    "read",
    "threshold",
]
