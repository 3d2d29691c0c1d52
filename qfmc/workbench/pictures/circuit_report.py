"""The report page of a compiled circuit."""

from collections.abc import Iterator

import numpy as np

from qfmc.compiler.result import CompiledProgram
from qfmc.data.names import counted
from qfmc.errors import LimitError
from qfmc.ir import Cost
from qfmc.passes import live_qubits
from qfmc.qfm.compilation.result import Compiled
from qfmc.workbench.pictures.drawing import describe
from qfmc.workbench.pictures.layout import lay_out
from qfmc.workbench.pictures.markup import Child, Markup, element
from qfmc.workbench.pictures.page import area_chart, bar, figures, framed, itemset, page, section, table
from qfmc.workbench.pictures.svg import as_svg

TRACED_GATES = 20_000_000
"""The most gates that the page follows one by one, at about 50 bytes each."""
VERIFIED_WORK = 1 << 38
"""The most gates times basis states for one input, at which the page still waits for the verifier."""
_LISTED_CANDIDATES = 32
"""About a screenful; the JSON report lists them all."""
_SHOWN_AS_DIFFERENCE = 1000
"""A larger change is easier to read as a percentage."""

Reported = Compiled | CompiledProgram
"""What has a circuit to report on."""


def circuit_page(compiled: Reported, shots: int | None) -> str:
    """The HTML report on a circuit, with `shots` for the task on its device."""
    circuit = compiled.circuit
    model = (
        "X, CX, CCX and one-qubit gates" if circuit.gate_set == "toffoli" else f"gate set {circuit.gate_set}"
    )
    traced = circuit.length <= TRACED_GATES
    untraced = element(
        "p",
        f"Left out: the circuit has {compiled.cost.gates:,} gates, and this page follows at most "
        f"{TRACED_GATES:,}. Report on one oracle call, or on less data.",
    )
    if isinstance(compiled, Compiled):
        title, about, ending = describe(compiled), compiled.database.description, list(_candidates(compiled))
    else:
        ports = compiled.source_program.registers
        title, ending = f"a program on {counted(circuit.first_work_qubit, 'qubit')}", []
        about = "Inputs and outputs: " + ", ".join(f"{port.name}[{port.width}]" for port in ports)
    return page(
        title,
        element("p", f"{about}. Costs are in {model}, uncomputation included."),
        figures(_headline(compiled.cost)),
        element(
            "p",
            f"A qubit takes part in a gate in {compiled.cost.busy_share:.1%} of its layers, on average. If no gate "
            f"had to wait for another, this many gates on this many qubits would take {compiled.cost.least_depth:,} "
            "layers. A depth near that least one falls only with fewer gates or more qubits; one far above it is "
            "set by gates that depend on each other.",
        ),
        section("verdict", "Verification", _verdict(compiled)),
        section("diagram", "Blocks", _diagrams(compiled)),
        section("raised", "Blocks found in the gates", _raised(compiled)) if compiled.outcome.raised else [],
        section("passes", "Effect of each pass", _passes(compiled)),
        section("critical-path", "Depth by block", _critical_path(compiled) if traced else untraced),
        section("live-qubits", "Live qubits over time", _live_qubits(compiled) if traced else untraced),
        [] if compiled.placed is None else section("device", "On the device", _device(compiled, shots)),
        ending,
    )


def _headline(cost: Cost) -> dict[str, int]:
    costly = {"Toffolis": cost.toffolis, "Toffoli depth": cost.toffoli_depth}
    if cost.t_gates and not cost.toffolis:
        costly = {"CX gates": cost.cx, "T gates": cost.t_gates}
    depth = {
        "depth": cost.depth,
        "least depth": cost.least_depth,
        "percent busy": round(100 * cost.busy_share),
    }
    return {"qubits": cost.qubits, **depth, "gates": cost.gates, **costly}


def _verdict(compiled: Reported) -> Markup:
    def line(tone: str, word: str, rest: str) -> Markup:
        return element("p", element("strong", word, class_=tone), f" {rest}")

    circuit = compiled.circuit
    is_spread = isinstance(compiled, Compiled) and compiled.kind in ("search", "count")
    spread = 1 << circuit.first_work_qubit if is_spread else 1
    try:
        if circuit.length * spread > VERIFIED_WORK:
            raise LimitError(
                "the circuit is too large to check for a page; run qfmc verify, which may take long"
            )
        verdict = compiled.verify()
    except LimitError as error:
        return line("open", "Not verified:", f"{error}.")
    if verdict and not verdict.proved:
        return line("open", "Sampled:", f"{verdict}.")
    return (
        line("good", "Passed:", f"{verdict}.") if verdict else line("bad", "Failed:", f"{verdict.failure}.")
    )


def _diagrams(compiled: Reported) -> Iterator[Markup]:
    yield element(
        "p", "A wire is a register, with its width. Dots are read, and boxes are written; † undoes."
    )
    programs = {
        "As the paper has them" if isinstance(compiled, Compiled) else "As given": compiled.source_program
    }
    if compiled.program != compiled.source_program:
        programs["After the block passes"] = compiled.program
    for title, program in programs.items():
        yield element("h3", title)
        yield framed(as_svg(lay_out(program), title, standalone=False))


def _raised(compiled: Reported) -> Iterator[Markup]:
    yield element(
        "p", "Each was proved to do what the gates that it replaces did, and was then lowered anew."
    )
    rows: Iterator[list[Child | int]] = (
        [block.caption().label, sum(map(len, block.operands)), element("code", str(block))]
        for block in compiled.outcome.raised
    )
    yield table(["block", "qubits", "operands"], rows)


def _passes(compiled: Reported) -> Iterator[Markup]:
    steps = compiled.outcome.steps
    if not steps:
        yield element("p", "No pass was run: these are the gates as they were given.")
        return
    if all(step.cost is None for step in steps):
        yield element(
            "p", "The passes were not measured. To see their effect, compile with measure_passes=True."
        )
    else:
        yield element(
            "p",
            "The cost after each pass, and the change. Until lower, it is the cost of the blocks under the "
            "default lowering, which knows no budget; a dash means that they were too large to lower.",
        )
        names = ["qubits", "depth", "gates", "Toffolis"]
        rows: list[list[Child]] = []
        before: list[int | None] = [None] * len(names)
        for step in steps:
            after = [getattr(step.cost, name.lower(), None) for name in names]
            rows.append([element("code", step.name), *map(_change, before, after)])
            before = after
        yield table(["pass", *names], rows)
    yield element("p", "Chosen lowering: ", element("code", str(compiled.outcome.plan)))


def _change(before: int | None, after: int | None) -> Child:
    if after is None:
        return ["\N{EM DASH}", element("small")]
    if not before or before == after:
        return [f"{after:,}", element("small")]
    ratio = after / before
    if ratio >= 2:
        text = f"\N{MULTIPLICATION SIGN}{ratio:,.{1 if ratio < 10 else 0}f}"
    else:
        text = f"{after - before:+,}" if abs(after - before) < _SHOWN_AS_DIFFERENCE else f"{ratio - 1:+.1%}"
        text = text.replace("-", "\N{MINUS SIGN}")
    return [f"{after:,}", element("small", text, class_="good" if after < before else "open")]


def _critical_path(compiled: Reported) -> Iterator[Markup]:
    path, depth = compiled.critical_path(), compiled.cost.depth
    yield element("p", f"The {depth:,} layers of one critical path, by the block that each gate came from.")
    rows = (
        (element("code", block), layers, f"{layers / depth:.1%}", bar(layers / max(path.values())))
        for block, layers in path.items()
    )
    yield table(["block, with its inverse", "layers", "share", ""], rows)


def _live_qubits(compiled: Reported) -> Iterator[Markup]:
    live = live_qubits(compiled.circuit)
    if not len(live):
        yield element("p", "The circuit has no gates.")
        return
    yield element(
        "p",
        "Inputs, outputs, and work qubits from their first gate to their last, with each gate as early as it "
        f"can be. The peak is {int(live.max()):,} and the mean is {live.mean():,.0f}.",
    )
    yield area_chart(live, "layer", "live qubits")


def _device(compiled: Reported, shots: int | None) -> Iterator[Markup]:
    return (element("p", line) for line in compiled.assess(shots).lines())


def _candidates(compiled: Compiled) -> Iterator[Markup]:
    if compiled.level is None:
        return
    count, names = compiled.level.pairs.count, compiled.database.names
    listed = compiled.level.candidates(np.arange(min(count, _LISTED_CANDIDATES))).tolist()
    which = "Each candidate" if count == len(listed) else f"The first {len(listed)} of {count:,} candidates"
    yield section(
        "candidates",
        "Candidates",
        element("p", f"{which}, by index. The JSON report lists them all."),
        element("ol", (element("li", itemset(names, items)) for items in listed), start=0),
    )
