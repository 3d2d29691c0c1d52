"""What `qfmc mine` keeps after Ctrl-C. It must be quick, and it overwrites nothing."""

import sys
from itertools import chain, count
from pathlib import Path

import qfmc
from qfmc.cli import console
from qfmc.cli.options import Chosen
from qfmc.files import descriptor_of

_MOST_WRITTEN = 50_000
"""So many itemsets take a few tenths of a second to write as text. A checkpoint takes millions in that time."""


def keep(
    interrupt: "qfmc.MiningInterrupted",
    rules: Chosen | None,
    output_format: str,
    output: Path | None,
    checkpoint: Path | None,
) -> None:
    """Write the finished levels, or their `rules` with those options, and say how to go on.

    If there are too many to write at once, they are left in a checkpoint.
    """
    result = interrupt.result
    is_short = sum(len(level.itemsets) for level in result.found) <= _MOST_WRITTEN
    is_saved = checkpoint is not None and checkpoint.is_file()
    if not is_short and not is_saved:
        checkpoint, is_saved = _free_name(Path("qfmc.checkpoint")), True
        interrupt.save(checkpoint)
    advice = (
        f"to resume, give --checkpoint {checkpoint}"
        if is_saved
        else "a run with --checkpoint FILE can be resumed"
    )
    console.insist(f"interrupted after level {len(result.levels)}; {advice}")
    if not is_short:
        wanted = result.wanted
        if wanted.top is None and not (wanted.closed or wanted.maximal):  # those depend on larger itemsets
            size = len(result.levels) + len(wanted.contains)
            console.insist(f"to have just the finished levels written, add --max-size {size} as well")
        return
    found = result if rules is None else result.rules(**rules)
    if output is not None:
        path = _free_name(output)
        console.deliver(found.lines(output_format), path)
        console.insist(f"{path} has the finished levels only")
    else:  # a terminal gets a screenful
        console.deliver([f"{found!r}\n"] if sys.stdout.isatty() else found.lines(output_format))


def _free_name(path: Path) -> Path:
    """`path` if writing there overwrites nothing, and otherwise a name beside it with the same ending."""
    stem, dot, ending = path.name.partition(".")
    others = (path.with_name(f"{stem}-{number}{dot}{ending}") for number in count(2))
    return next(
        each for each in chain([path], others) if not each.is_file() or descriptor_of(each) is not None
    )
