"""The lowerings of one kind of block as a group: which there are, what they offer, and how they are called."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from qfmc.arrays import Qubits
from qfmc.errors import ProgramError
from qfmc.ir import Block
from qfmc.synthesis.lowering import Bound, Lowering, Menu, Series, find, own_lowerings
from qfmc.synthesis.plan import Choices, Plan
from qfmc.synthesis.tape import Tape


class Offer(NamedTuple):
    """One way to lower a block: a lowering with its settings, and what that should cost."""

    choices: Choices
    """The choices that make a difference to it, before the user's pins."""
    plan: Plan
    lowering: Lowering
    bound: Bound

    @property
    def construction(self) -> tuple[Any, ...]:
        """The choices that decide the form of the gates. The `sizes` and the adder only change the cost evenly."""
        return tuple(
            value for name, value in self.choices.items() if name != "adder" and not _is_size(name, value)
        )

    @property
    def sizes(self) -> tuple[int, ...]:
        """The numbers that say how large the construction is, such as the columns of a round."""
        return tuple(value for name, value in self.choices.items() if _is_size(name, value))


def _is_size(name: str, value: Any) -> bool:
    """Whether a choice is a size. `scratch` is none: a step with fewer clean qubits is built in another way."""
    return type(value) is int and name != "scratch"


class Family:
    """The built-in lowerings of a kind of block, the default first.

    The `Block` methods of the same names come here. A user's block gets this class as it is, with no lowerings but
    the block's own. A subclass is needed only where a kind's lowerings take something else than the block.
    """

    def __init__(self, *lowerings: Lowering) -> None:
        self.lowerings = lowerings

    def offers(self, block: Any, menu: Menu) -> Iterator[Iterable[Offer]]:
        """The ways to lower `block` that are worth trying, in series from wide to narrow."""
        lowerings = menu.lowerings(block.keyword, own_lowerings(type(block)))
        if not lowerings:
            raise _no_lowering(block)

        def offered(name: str, lowering: Lowering, series: Series) -> Iterator[Offer]:
            for settings in series:
                choices = {block.keyword: name, **settings}
                plan = menu.plan(choices)
                yield Offer(choices, plan, lowering, lowering.bound(block, plan))

        for name, lowering in lowerings.items():
            for series in block.settings(lowering, menu):
                yield offered(name, lowering, series)

    def settings(self, block: Any, lowering: Lowering, menu: Menu) -> Iterable[Series]:
        """The settings to try `lowering` with."""
        return lowering.settings(block, menu)

    def lowering(self, block: Block, plan: Plan) -> Lowering:
        """The lowering that `plan` names for `block`, or else its first."""
        own = self.lowerings if block.lowerings is self.lowerings else own_lowerings(type(block))
        name = plan.get(block.keyword) or next((each.name for each in own), None)
        if name is None:
            raise _no_lowering(block)
        return find(block.keyword, name, own)

    def write(self, block: Any, lowering: Lowering, tape: Tape, operands: list[Qubits]) -> Any:
        """Call `lowering` on the qubits of the sources, and of the targets if it works in place."""
        return lowering(tape, block, *operands)


def _no_lowering(block: Block) -> ProgramError:
    return ProgramError(
        f"the block `{block}` has no lowering; give class {type(block).__name__} `lowerings` or `steps`, "
        f"or register one as '{block.keyword}.NAME' and pin it with --lowering {block.keyword}=NAME"
    )
