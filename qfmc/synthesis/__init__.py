"""The constructions: how each kind of block is written in gates.

`qfmc.ir` says what a block means, this package knows the ways to build it, and `qfmc.search` chooses among those.
One such way is a *lowering*. It writes gates on a `Tape`, steered by a `Plan`; `program.lower` does so for every block
of a program. The built-in lowerings are in the four folders, and `catalogue` lists them by kind of block.
"""

from qfmc.synthesis import catalogue as catalogue  # importing it registers the built-in lowerings by name
