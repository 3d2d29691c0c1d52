"""Read blocks off the diagrams of a window's effect. Each reading is a guess, until the effect has proved it."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cache, partial
from graphlib import CycleError, TopologicalSorter

from qfmc.ir import Add, Block, Chain, limits
from qfmc.ir.blocks.chain import WIDEST_LINK, Link
from qfmc.ir.logic import FALSE, TRUE, Bit, NoFormula
from qfmc.ir.statements import inverse
from qfmc.ir.truth_tables import tabulated
from qfmc.raising.effects import Effect
from qfmc.raising.rows import Row, Wires

Reading = Sequence[Block]
_Product = tuple[tuple[int, int], ...]
"""An AND of qubits, each with the value that it must have."""
_Part = tuple[list[int], Bit]
"""The variables of a link, and the carry that comes into it."""

_TRIAL_LENGTHS = 500, 2000
"""The start of a long window is tried first. If that is no chain, it spares working out an order for the whole."""
_MOST_PRODUCTS = 4
"""For one target. A many-control gate is one, and the gates that a window takes in or misses at its edges add a few."""


def readings(rows: Sequence[Row], wires: Wires, zeros: frozenset[int]) -> list[Reading]:
    """Other ways to write `rows`, each proved equal to them wherever the qubits `zeros` start as 0."""
    known = dict.fromkeys(zeros, FALSE)

    def proved(effect: Effect) -> list[Reading]:
        return [each for each in _guesses(effect, wires) if effect.is_done_by(wires.rows(each))]

    found: list[Reading] = []
    try:
        for length in _TRIAL_LENGTHS:
            if 2 * length < len(rows):
                Effect(rows[:length], len(wires), known)
    except NoFormula:
        return []
    with suppress(NoFormula):
        effect = Effect(rows, len(wires), known)
        found += proved(effect)
        # A ladder is one on any input, and in only one direction. Otherwise it reads as something dearer.
        if found and len(effect.changed) > 1 and not any(map(_is_ladder, found)):
            if not zeros.isdisjoint(effect.changed):
                found += filter(_is_ladder, proved(Effect(rows, len(wires), {})))
            backwards = [row._replace(statement=inverse((row.statement,))[0]) for row in reversed(rows)]
            found += (
                [each[0].inverse()] for each in proved(Effect(backwards, len(wires), {})) if _is_ladder(each)
            )
    if not found and (control := _likely_control(rows)) is not None:
        with suppress(NoFormula):
            off, on = (Effect(rows, len(wires), known | {control: value}) for value in (FALSE, TRUE))
            for guess in () if off.changed else _guesses(on, wires):
                gated = [each for block in guess for each in block.with_control(wires.bits[control]) or ()]
                if all(effect.is_done_by(wires.rows(gated)) for effect in (off, on)):
                    found.append(gated)
    return found


def _is_ladder(reading: Reading) -> bool:
    return any(isinstance(block, Chain) and block.is_ladder for block in reading)


def _likely_control(rows: Sequence[Row]) -> int | None:
    """Of the qubits that no row changes, the one that most read, if more do than would read a link's bit."""
    changed = {qubit for row in rows for qubit in row.changes}
    reads = Counter(qubit for row in rows for qubit in row.reads if qubit not in changed)
    return next((qubit for qubit, count in reads.most_common(1) if count > WIDEST_LINK), None)


def _guesses(effect: Effect, wires: Wires) -> Iterator[Reading]:
    if (products := _as_products(effect, wires)) is not None:
        yield products
        if len(effect.changed) <= 1:  # a chain could do no better
            return
    if not (parts := _parts(effect)):
        return
    yield from _as_additions(effect, wires, parts)
    ladder = _as_chain(effect, wires, _up_to_targets(effect, parts))
    block = ladder if ladder is not None and ladder.is_ladder else _as_chain(effect, wires, parts)
    if block is not None:
        yield [block]


# Many-control gates


def _as_products(effect: Effect, wires: Wires) -> Reading | None:
    """Many-control gates, if each qubit that changes only has a few ANDs XORed into it, of qubits not yet changed."""
    diagrams = effect.diagrams

    @cache
    def products(bit: Bit, most: int) -> list[_Product] | None:
        """At `most` so many ANDs whose XOR is `bit`."""
        shared: list[tuple[int, int]] = []
        while bit not in (FALSE, TRUE):
            qubit, (low, high) = effect.order[diagrams.top(bit)], diagrams.cases(bit, diagrams.top(bit))
            if FALSE not in (low, high):
                break
            shared.append((qubit, int(low == FALSE)))
            bit = high if low == FALSE else low
        else:
            return [tuple(shared)] if bit == TRUE else []
        if most == 1:
            return None
        # Any two of the cases and their XOR make up the function: the expansions of Davio and of Shannon.
        both, one, zero = diagrams.xor(low, high), ((qubit, 1),), ((qubit, 0),)
        ways = []
        for halves in [((), low), (one, both)], [((), high), (zero, both)], [(zero, low), (one, high)]:
            found = [(condition, products(half, most - 1)) for condition, half in halves]
            if all(some is not None for _, some in found):
                ways.append(
                    [(*shared, *condition, *each) for condition, some in found for each in some or ()]
                )
        fewest = min(ways, key=lambda way: (len(way), sum(map(len, way))), default=None)
        return fewest if fewest is not None and len(fewest) <= most else None

    by_target = {}
    for target, flip in effect.flips.items():
        if (found := products(flip, _MOST_PRODUCTS)) is None:
            return None
        by_target[target] = found
    reading = {target: [qubit for each in found for qubit, _ in each] for target, found in by_target.items()}
    try:
        order = list(TopologicalSorter(reading).static_order())
    except CycleError:
        return None
    return [
        block
        for target in reversed(order)
        for product in by_target.get(target, ())
        for block in wires.flip(
            sorted(dict(product)), target, [qubit for qubit, value in product if not value]
        )
    ]


# Chains


def _parts(effect: Effect) -> list[_Part]:
    """The variables that matter, cut wherever all that the newer ones need of the older is one bit: a carry.

    That is where the diagrams of all the newer outputs narrow to a single node. There are no parts unless every one is
    small enough for a link, and passes a carry on to the next.
    """
    diagrams, variables = effect.diagrams, {qubit: number for number, qubit in enumerate(effect.order)}
    entering: defaultdict[int, list[int]] = defaultdict(list)
    for qubit in effect.changed:
        entering[max(variables[qubit], diagrams.top(effect.after[qubit]))].append(qubit)
    parts: list[_Part] = []
    part: list[int] = []
    nodes: set[Bit] = set()
    awaited: set[int] = set()  # outputs that depend on this part, and so must have their own qubit in it
    for variable, qubit in reversed(list(enumerate(effect.order))):
        awaited.update(entering[variable])
        nodes.update(effect.after[output] & ~1 for output in entering[variable])
        if qubit not in awaited and all(diagrams.top(node) != variable for node in nodes):
            continue
        part.insert(0, variable)
        awaited.discard(qubit)
        nodes = {case & ~1 for node in nodes for case in diagrams.cases(node, variable)} - {FALSE}
        if len(part) > WIDEST_LINK or (parts and parts[-1][1] == FALSE):
            return []
        if len(nodes) <= 1 and not awaited:
            parts.append((part, min(nodes, default=FALSE)))
            part = []
    return parts[::-1]


def _up_to_targets(effect: Effect, parts: list[_Part]) -> list[_Part]:
    """The parts as a ladder has them: after the first, each that changes nothing is joined to the next."""
    joined = parts[:2]
    for variables, carry in parts[2:]:
        earlier, into = joined[-1]
        if any(effect.order[variable] in effect.flips for variable in earlier):
            joined.append((variables, carry))
        else:
            joined[-1] = [*earlier, *variables], into
    return joined


def _as_additions(effect: Effect, wires: Wires, parts: list[_Part]) -> Iterator[Reading]:
    """The qubits that change as a total, and the others as what is added or subtracted; or else a constant."""
    qubits = (effect.order[variable] for variables, _ in parts for variable in variables)
    addend, total = wires.operands(q for q in qubits if q not in effect.flips), wires.operands(effect.changed)
    if addend:
        yield from ([Add(addend, total, subtract=subtract)] for subtract in (False, True))
        return
    if len(effect.changed) > limits.CONSTANT_BITS:
        return
    # Where every input is 0, only a negated diagram is 1. A small negative constant has many 1s, and so is subtracted.
    constant = sum((effect.after[qubit] & 1) << place for place, qubit in enumerate(effect.changed))
    negative = (1 << len(effect.changed)) - constant
    is_negative = negative.bit_count() < constant.bit_count()
    yield [Add((), total, negative if is_negative else constant, is_negative)]


def _as_chain(effect: Effect, wires: Wires, parts: list[_Part]) -> Chain | None:
    """A link for each part, if each is narrow enough and can change its qubits one at a time."""
    sources: list[int] = []
    targets: list[int] = []
    links = []
    for (variables, carry_in), (_, carry_out) in zip(parts, [*parts[1:], ([], FALSE)], strict=True):
        if len(variables) > WIDEST_LINK:
            return None
        read = [variable for variable in variables if effect.order[variable] not in effect.flips]
        written = [variable for variable in variables if variable not in read]
        for turn in range(max(1, len(written))):  # a flip may need another qubit as it was, or as it will be
            bits = [*read, *written[turn:], *written[:turn]]
            table = partial(_table, effect, bits, carry_in)
            outputs = tuple(table(effect.after[effect.order[variable]]) for variable in bits[len(read) :])
            if (flips := _one_at_a_time(len(read), outputs)) is not None:
                break
        else:
            return None
        links.append(Link(len(read), flips, table(carry_out)))
        sources += (effect.order[variable] for variable in read)
        targets += (effect.order[variable] for variable in bits[len(read) :])
    return Chain.of(wires.operands(sources), wires.operands(targets), links)


def _table(effect: Effect, variables: list[int], carry_in: Bit, bit: Bit) -> int:
    """The truth table of `bit`, as a function of a link's `variables` and its carry in."""
    newest_first = sorted(enumerate(variables), key=lambda pair: -pair[1])

    def value(given: int) -> int:
        rest = bit
        for place, variable in newest_first:
            rest = effect.diagrams.cases(rest, variable)[given >> place & 1]
        return rest if rest in (FALSE, TRUE) else rest ^ carry_in ^ given >> len(variables)

    return tabulated(value, len(variables) + 1)


@cache
def _one_at_a_time(reads: int, outputs: tuple[int, ...]) -> tuple[int, ...] | None:
    """The flips that give a link's targets the values of the tables `outputs`, in turn; None if no flips do."""
    variables = reads + len(outputs) + 1
    origins = list(range(1 << variables))  # for each state so far, the input that gives it
    flips = []
    for place, output in enumerate(outputs, reads):
        changes = [(output >> origin ^ state >> place) & 1 for state, origin in enumerate(origins)]
        if any(changes[state] != changes[state ^ 1 << place] for state in range(len(origins))):
            return None
        flips.append(tabulated(changes.__getitem__, variables))
        origins = [origins[state ^ change << place] for state, change in enumerate(changes)]
    return tuple(flips)
