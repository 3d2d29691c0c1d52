"""Transaction data: readers for files and Python objects, the database, and built-in examples.

`reading.read` takes a file through four steps, a package each: `bytes`, `formats`, `layout` and `database`. All four
share `options`, `limits`, `names` and `doubts`. `second_look` then questions a result that looks like a misread.
"""

from qfmc.data.database.min_support import threshold
from qfmc.data.database.transactions import Database
from qfmc.data.examples import DEFAULT_EXAMPLE, EXAMPLES, Example, find_example
from qfmc.data.names import printable
from qfmc.data.options import INPUT_FORMATS, ReadOptions
from qfmc.data.reading import read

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
