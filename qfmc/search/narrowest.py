"""The fewest qubits that a program can be lowered in.

Width is the figure that estimates miss most in a small program: a block may borrow its neighbour's qubits, and the gate
passes drop what is dead. Yet a budget that can be met must be met. So this goes by circuits that it builds. It starts
from each block's narrowest offer, and takes any change that makes the circuit narrower until none does.

Blocks that share or borrow qubits depend on each other, which hides dead gates from the passes. So where there
are such gates, the same is done from the widest plan too.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import chain

from qfmc.ir import Block
from qfmc.search.building import Workshop
from qfmc.search.candidates import Candidate, Candidates, offers_of
from qfmc.synthesis.family import Offer
from qfmc.synthesis.lowering import own_lowerings
from qfmc.synthesis.plan import UNLIMITED

Assignment = Mapping[Block, Offer]

_MOST_TRIES = 40
"""The circuits that are tried from one start. The changes that a pin would make come first, and are seldom so many."""


def has_dead_gates(candidates: Candidates, workshop: Workshop) -> bool:
    """Whether the gate passes make the widest circuit narrower than its estimate. Only a cheap one is built to see."""
    widest = candidates.first
    circuits = workshop.build(widest) if candidates.is_cheap else []
    return any(built.circuit.width < int(widest.estimate.qubits) for built in circuits)


def least_width(candidates: Candidates, workshop: Workshop) -> int:
    """Build the narrowest circuit, and return its qubits. It is the same whatever the budget and the objective.

    Unless the program `has_dead_gates`, a change is not tried where its own bound shows that it cannot gain.
    """
    is_prunable = has_dead_gates(candidates, workshop)
    options = {block: _ends(candidates, block) for block, _ in candidates.first.offers}

    def size_of(assignment: Assignment, shares: bool) -> tuple[int, int]:
        """The width. Where there are dead gates, also the gates: to drop some is a step towards freeing a qubit."""
        costs = [built.circuit.cost for built in workshop.build(Candidate(tuple(assignment.items()), shares))]
        return min(
            ((cost.qubits, cost.gates if is_prunable else 0) for cost in costs), default=(UNLIMITED, 0)
        )

    def descend(best: Assignment, shares: bool) -> int:
        size, has_changed, tries = size_of(best, shares), True, set()
        while has_changed:
            has_changed = False
            for change in _changes(options):
                changed, needed = {**best, **change}, max(offer.bound.qubits for offer in change.values())
                if is_prunable or (candidates.ports + needed <= size[0] and _is_no_wider(change, best)):
                    tries.add(tuple(offer.plan for offer in changed.values()))
                    if len(tries) > _MOST_TRIES:
                        return size[0]
                    if (smaller := size_of(changed, shares)) < size:
                        best, size, has_changed = changed, smaller, True
        return size[0]

    width = descend({block: offers[0] for block, offers in options.items()}, shares=True)
    if is_prunable:
        width = min(width, descend(dict(candidates.first.offers), shares=False))
    if width == UNLIMITED and workshop.refusal is not None:
        raise workshop.refusal
    return width


def _is_no_wider(change: Assignment, best: Assignment) -> bool:
    """Whether some block of `change` may take fewer qubits than it does in `best`. A bound can be one or two short."""
    return any(offer.bound.qubits <= best[block].bound.qubits + 2 for block, offer in change.items())


def _ends(candidates: Candidates, block: Block) -> list[Offer]:
    """Both ends of each series, the narrowest first. Lowerings that would not put themselves forward are asked."""
    menu, own = candidates.menu, own_lowerings(type(block))
    names = (
        *menu.asked.get(block.keyword, ()),
        *(each.name for each in own if menu.rotations or not each.rotates),
    )
    menu = replace(menu, asked={**menu.asked, block.keyword: names}, quick=False)
    every = map(list, offers_of(block, menu))
    ends = {
        end.plan: candidates.in_context(block, end) for series in every for end in (series[-1], series[0])
    }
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
