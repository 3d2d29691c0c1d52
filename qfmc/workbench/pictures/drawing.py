"""`qfmc.workbench.draw`: from a program, a compiled circuit or data to its block diagram."""

import shutil
from collections import Counter
from dataclasses import dataclass, fields, replace
from typing import Any

from qfmc.compiler.options import Options
from qfmc.compiler.result import CompiledProgram
from qfmc.data import DEFAULT_EXAMPLE, printable, read
from qfmc.data.names import counted
from qfmc.errors import InputError
from qfmc.files import PathLike, unpacked_name, write_text
from qfmc.importing.loading import is_circuit, load
from qfmc.ir import Block, Program
from qfmc.ir.lifting import is_imported
from qfmc.passes import BlockPass, Outcome, Pipeline
from qfmc.qfm.arguments import MinSupport, one_of, own_threshold, refuse_for_program, whole
from qfmc.qfm.compilation.options import CircuitOptions
from qfmc.qfm.compilation.result import Compiled
from qfmc.qfm.compilation.source_program import Source, build
from qfmc.synthesis.plan import UNLIMITED
from qfmc.workbench.pictures.layout import Layout, lay_out
from qfmc.workbench.pictures.svg import as_svg
from qfmc.workbench.pictures.terminal import NARROWEST, as_text

_FORMATS = ("text", "svg")
"""The values of `--output-format`."""
_QUICK_BLOCKS = 5000
"""A longer circuit takes seconds to raise, which a picture of its plain gates does not wait for."""
_FILE_WIDTH = 160
"""Of text that goes to a file, which must not depend on the terminal that it was made in."""


def choose_format(output_format: str | None, path: PathLike | None) -> str:
    """The format that was named, or else the one that the path's suffix suggests."""
    if output_format is not None:
        return one_of("--output-format", output_format, _FORMATS)
    suffix = "" if path is None else unpacked_name(path).suffix.lower()
    if suffix in (".png", ".pdf", ".jpg", ".jpeg", ".html"):
        raise InputError(f"a diagram is SVG or text, so it cannot be {path}; end the name in .svg or .txt")
    return "svg" if suffix == ".svg" else "text"


@dataclass(frozen=True, repr=False)
class Diagram:
    """A block diagram. Printing it gives text, and a notebook shows the SVG."""

    layout: Layout
    title: str

    def text(self, width: int | None = None) -> str:
        """Folded to `width` characters, by default the terminal's."""
        width = max(NARROWEST, shutil.get_terminal_size().columns) if width is None else width
        return as_text(self.layout, printable(self.title), whole("--width", width, NARROWEST))

    def svg(self) -> str:
        """A whole SVG document."""
        return f"{as_svg(self.layout, self.title)}\n"

    def write(self, path: PathLike, output_format: str | None = None, width: int | None = None) -> None:
        """Write atomically: as SVG if the suffix is `.svg`, and otherwise as text."""
        is_svg = choose_format(output_format, path) == "svg"
        write_text(path, self.svg() if is_svg else self.text(_FILE_WIDTH if width is None else width))

    def __repr__(self) -> str:
        return self.text().rstrip("\n")

    def _repr_svg_(self) -> str:
        return self.svg()


def draw(
    subject: Any = None,
    min_support: MinSupport | None = None,
    *,
    optimized: bool = False,
    optimization: int | None = None,
    passes: str | Pipeline | None = None,
    **options: Any,
) -> Diagram:
    """The diagram of anything that `qfmc.load` takes, of a compiled circuit, or of the one that data would give.

    It shows the blocks as written, which for data are the paper's. With `optimized`, or with `optimization`
    or `passes` to say how, it shows them after the block passes. Nothing is lowered to gates. `options`
    choose the circuit (by default the oracle) and say how to read the data, as for `qfmc.compile`.
    """
    says_how = optimization is not None or passes is not None
    how = Options(optimization=2 if optimization is None else optimization, passes=passes)
    if is_circuit(subject):
        program = load(subject, clean=options.pop("clean", None))
        refuse_for_program([*options] if min_support is None else [*options, "min_support"])
        about = [describe(subject)] if isinstance(subject, Compiled) else []
    else:
        source = _source(subject, min_support, {"circuit": "oracle"} | options)
        program, about = source.finished(source.program), [describe(source)]
    raised: tuple[Block, ...] = ()
    if isinstance(subject, Compiled | CompiledProgram) and optimized and not says_how:
        program, raised = subject.program, subject.outcome.raised
    elif optimized or says_how:
        outcome = _after_block_passes(program, how)
        program, raised = outcome.program, outcome.raised
    elif is_imported(program) and len(program.body) <= _QUICK_BLOCKS:
        raised = _after_block_passes(program, how).raised
    if optimized or says_how:
        about.append("after the block passes")
    if raised:
        names = Counter(block.caption().label for block in raised)
        listed = ", ".join(
            name if count == 1 else f"{count:,} \N{MULTIPLICATION SIGN} {name}"
            for name, count in names.items()
        )
        about.append(
            f"raised: {listed}" if optimized or says_how else f"--optimized shows it raised to {listed}"
        )
    return Diagram(lay_out(program), ", ".join(about))


def _after_block_passes(program: Program, how: Options) -> Outcome:
    """A picture has no budget, so it shows every block that spare qubits would make worth raising."""
    passes = replace(how, max_qubits=UNLIMITED - 1).pipeline(program).passes
    return Pipeline(tuple(step for step in passes if isinstance(step, BlockPass))).run(program)


def _source(data: Any, min_support: MinSupport | None, keywords: dict[str, Any]) -> Source:
    """Read `data` and write its program. Keywords that do not choose the circuit say how to read."""
    data = f"example:{DEFAULT_EXAMPLE}" if data is None else data
    names = {field.name for field in fields(CircuitOptions)}
    chosen = {name: value for name, value in keywords.items() if name in names}
    reading = {name: value for name, value in keywords.items() if name not in names}
    options = CircuitOptions(min_support=own_threshold(data, min_support), **chosen)
    return build(read(data, **reading), options)


def describe(circuit: Compiled | Source) -> str:
    """What a circuit is for, in a line."""
    facts = [counted(circuit.database.transactions, "transaction")]
    facts += [] if circuit.threshold is None else [f"threshold {circuit.threshold:,}"]
    if circuit.level is None:
        return f"count of {circuit.details['item']}: {', '.join(facts)}"
    facts.insert(0, counted(circuit.level.pairs.count, "candidate"))
    return f"{circuit.kind} for level {circuit.level.size}: {', '.join(facts)}"
