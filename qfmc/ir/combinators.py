"""What the builder spells out in blocks: controlled bodies, negated conditions, and included programs."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace

from qfmc.errors import ProgramError
from qfmc.ir import limits
from qfmc.ir.block import Block
from qfmc.ir.blocks import Compare, Flag, Gate, Relation
from qfmc.ir.blocks.relation import RELATIONS
from qfmc.ir.gates import Op
from qfmc.ir.registers import Bits, Picked, Register
from qfmc.ir.statements import Allocate, Body, Release, Repeat, Statement, Within, blocks_of

NewRegister = Callable[[str, int], Register]
"""Makes a work register of some width, with a name like the given one that nothing else has."""


def under(
    body: Body, phase: float, conditions: tuple[Bits, ...], zeros: list[Bits], new: NewRegister
) -> Body:
    """What `body` does where all `conditions` hold, those among `zeros` by being 0, and nothing elsewhere.

    The body's global `phase` is no longer global there: it becomes a phase gate on the control.
    """

    def controlled_by(control: Bits) -> Body:
        turn = (Gate((), (control,), Op.P, phase),) if phase else ()
        return controlled(body, control, new) + turn

    for bits in conditions:
        for block in _changing(body):
            if any(map(bits.overlaps, block.changes)):
                raise ProgramError(f"`{block}` changes '{bits}', which controls it; control it by a copy")
    is_read = (
        any(conditions[0].overlaps(bits) for block in blocks_of(body) for bits in block.operands)
        if conditions
        else True
    )
    if len(conditions) == 1 == len(conditions[0]) and not zeros and not is_read:
        return controlled_by(conditions[0])
    holds = new("control", 1)
    return (
        Within(
            (Allocate(holds), where_zero(zeros, Flag(conditions, (holds.bits,)))),
            controlled_by(holds.bits),
        ),
    )


def _changing(body: Body) -> Iterator[Block]:
    """The blocks whose changes last: all but those of a mirror's first half."""
    for statement in body:
        if isinstance(statement, Block):
            yield statement
        elif isinstance(statement, Within):
            yield from _changing(
                statement.apply if statement.is_mirror else statement.compute + statement.apply
            )
        elif isinstance(statement, Repeat):
            yield from _changing(statement.body)


def against_constant(value: Bits, relation: str, constant: int, target: Bits, new: NewRegister) -> Body:
    """Statements that flip `target` where `value` is in `relation` to `constant`."""
    form, flip = RELATIONS[relation], (Gate((), (target,), Op.X),)
    if constant >> len(value):  # every value is less
        return flip if relation in ("<", "<=", "!=") else ()
    if form.is_equality:
        zeros = [bit for position, bit in enumerate(value) if not constant >> position & 1]
        return (where_zero(zeros, Flag((value,), (target,))), *(flip if form.is_negated else ()))
    if len(value) < limits.NUMBER_WIDTH:  # as a `Compare`, it can be fused with a count
        is_at_least = relation in (">", ">=")
        compare = Compare((value,), (target,), constant + 1 if form.is_swapped else constant)
        return (compare,) if is_at_least else (compare, *flip)
    held = new("constant", len(value))
    ones = (Gate((), (bit,), Op.X) for position, bit in enumerate(held.bits) if constant >> position & 1)
    return (Within((Allocate(held), *ones), (Relation((value, held.bits), (target,), relation),)),)


def controlled(body: Body, control: Bits, new: NewRegister) -> Body:
    """What `body` does where the bit `control`, which it does not use, is 1, and nothing elsewhere.

    The first half of a `within` needs no control, since it is undone either way.
    """
    result: list[Statement] = []
    for statement in body:
        if isinstance(statement, Block):
            result += _controlled_block(statement, control, new)
        elif isinstance(statement, Within):
            result.append(Within(statement.compute, controlled(statement.apply, control, new)))
        elif isinstance(statement, Repeat):
            result.append(Repeat(statement.times, controlled(statement.body, control, new)))
        else:
            result.append(statement)
    return tuple(result)


def _controlled_block(block: Block, control: Bits, new: NewRegister) -> Body:
    if (own := block.with_control(control)) is not None:
        return own
    if steps := block.steps():
        return controlled(steps, control, new)
    # The block does nothing where that operand is zero, so it gets an ANDed copy.
    if (gated := block.gated_operand) is not None:
        copy = new("gated", len(gated))
        sources, targets = (
            tuple(copy.bits if bits == gated else bits for bits in side)
            for side in (block.sources, block.targets)
        )
        gate = Gate((control, gated), (copy.bits,), Op.CCX)
        return (Within((Allocate(copy), gate), (replace(block, sources=sources, targets=targets),)),)
    if not (block.xors and block.targets and block.inverse() == block):
        raise ProgramError(
            f"`{block}` has no controlled form; give class {type(block).__name__} a `with_control`"
        )
    results = [new("result", len(target)) for target in block.targets]
    compute: Body = (*map(Allocate, results), replace(block, targets=tuple(each.bits for each in results)))
    copies = (
        Gate((control, each.bits), (target,), Op.CCX)
        for each, target in zip(results, block.targets, strict=True)
    )
    return (Within(compute, tuple(copies)),)


def where_zero(zeros: list[Bits], flag: Flag) -> Statement:
    """`flag`, with those of its conditions that are among `zeros` taken to hold where they are 0."""
    return Within(tuple(Gate((), (bits,), Op.X) for bits in zeros), (flag,)) if zeros else flag


def moved(body: Body, ports: Mapping[str, Bits], new: NewRegister) -> Body:
    """`body` on the bits that `ports` gives for its inputs and outputs, with new names for its work registers."""
    places = dict(ports)

    def place(bits: Bits) -> Bits:
        whole = places[bits.name]
        return whole.pick(bits.places) if isinstance(bits, Picked) else whole[bits.start : bits.stop]

    def move(statement: Statement) -> Statement:
        if isinstance(statement, Block):
            return replace(
                statement,
                sources=tuple(map(place, statement.sources)),
                targets=tuple(map(place, statement.targets)),
            )
        if isinstance(statement, Within):
            return Within(tuple(map(move, statement.compute)), tuple(map(move, statement.apply)))
        if isinstance(statement, Repeat):
            return Repeat(statement.times, tuple(map(move, statement.body)))
        if isinstance(statement, Allocate):
            places[statement.register.name] = new(statement.register.name, statement.register.width).bits
        return (Allocate if isinstance(statement, Allocate) else Release)(
            places[statement.register.name].register
        )

    return tuple(map(move, body))
