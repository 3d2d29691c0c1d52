"""The fewest qubits that a program can be lowered in.

Width is the figure that estimates miss most in a small program: a block may borrow its neighbour's qubits, and the gate
passes drop what is dead. Yet a budget that can be met must be met. So this goes by circuits that it builds. It starts
from each block's narrowest offer, and takes any change that makes the circuit narrower until none does.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import chain

from qfmc.ir import Block
from qfmc.search.building import Workshop
from qfmc.search.candidates import Candidate, Candidates
from qfmc.synthesis.family import Offer
from qfmc.synthesis.lowering import own_lowerings
from qfmc.synthesis.plan import UNLIMITED

Assignment = Mapping[Block, Offer]


def least_width(candidates: Candidates, workshop: Workshop) -> int:
    """Build the narrowest circuit, and return its qubits. It is the same whatever the budget and the objective."""
    options = {block: _narrow_offers(candidates, block) for block, _ in candidates.first.offers}

    def width_of(assignment: Assignment) -> int:
        circuits = workshop.build(Candidate(tuple(assignment.items()), shares=True))
        return min((built.circuit.width for built in circuits), default=UNLIMITED)

    best: Assignment = {block: offers[0] for block, offers in options.items()}
    width, has_changed = width_of(best), True
    while has_changed:
        has_changed = False
        for change in _changes(options):
            may_gain = all(offer.bound.qubits <= width - candidates.ports for offer in change.values())
            if may_gain and (narrower := width_of({**best, **change})) < width:
                best, width, has_changed = {**best, **change}, narrower, True
    if width == UNLIMITED and workshop.refusal is not None:
        raise workshop.refusal
    return width


def _narrow_offers(candidates: Candidates, block: Block) -> list[Offer]:
    """The last offer of each series, the narrowest first. Lowerings that would not put themselves forward are asked."""
    menu, own = candidates.menu, own_lowerings(type(block))
    names = (
        *menu.asked.get(block.keyword, ()),
        *(each.name for each in own if menu.rotations or not each.rotates),
    )
    menu = replace(menu, asked={**menu.asked, block.keyword: names}, quick=False)
    ends = {end.plan: candidates.with_copies(block, end) for *_, end in candidates.offers(block, menu)}
    return sorted(ends.values(), key=lambda offer: (offer.bound.qubits, offer.bound.depth))


def _changes(options: Mapping[Block, list[Offer]]) -> Iterator[Assignment]:
    """Each block's other offers one at a time; and each choice for all blocks at once, as a pin would make it.

    The second kind is for blocks that tie for the most qubits, where changing one alone gains nothing.
    """
    by_choice: dict[tuple[str, object], dict[Block, Offer]] = {}
    for block, offers in options.items():
        for offer in offers:
            for choice in offer.choices.items():
                by_choice.setdefault(choice, {}).setdefault(block, offer)
    return chain(
        by_choice.values(), ({block: offer} for block, offers in options.items() for offer in offers)
    )
