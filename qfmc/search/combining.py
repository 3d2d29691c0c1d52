"""Add up the bounds of a program's blocks, and keep the Pareto set of their combinations.

With k blocks of m offers each there are m^k combinations. They are folded in one block at a time, and after each only
those are kept that no other beats: so the work grows with k, and not with m^k. One set serves every objective.
"""

from collections.abc import Callable, Iterator, Mapping
from itertools import product
from math import log
from typing import NamedTuple

from qfmc.ir import Block
from qfmc.ir.statements import Allocate, Body, Repeat, Statement, Within, inverse
from qfmc.search.objectives import GATE_OBJECTIVES, measure
from qfmc.synthesis.family import Offer
from qfmc.synthesis.lowering import Bound
from qfmc.synthesis.plan import UNLIMITED
from qfmc.synthesis.program import simplest

_WIDTH_RATIO = 1.25
"""Widths within this ratio, counted from the narrowest, are as one. That keeps the set to a few dozen."""


class Combination(NamedTuple):
    """An offer for each of some blocks, and their bound together.

    The costliest block, the *lead*, is left out, since each of its many offers is joined to these afterwards.
    """

    offers: tuple[tuple[Block, Offer], ...] = ()
    bound: Bound = Bound()
    """Without the lead."""
    with_lead: Bound = Bound()
    """With a lead that leaves `UNLIMITED` qubits of garbage. What it has above that is in use beside the lead's."""

    def then(self, later: "Combination") -> "Combination":
        """These blocks, followed by `later`."""
        return Combination(
            self.offers + later.offers, self.bound.then(later.bound), self.with_lead.then(later.with_lead)
        )

    def changed(self, change: Callable[[Bound], Bound]) -> "Combination":
        """The same offers, with `change` applied to both bounds."""
        return Combination(self.offers, change(self.bound), change(self.with_lead))

    def beside(self, lead: Bound, ports: int) -> Bound:
        """The bound of the whole program: these blocks, the lead, and the qubits of the inputs and outputs."""
        garbage = lead.qubits - lead.scratch
        qubits = max(self.bound.qubits, lead.qubits, self.with_lead.qubits - UNLIMITED + garbage)
        return Bound(ports + qubits, *self.bound.then(lead)[1:4])


def pareto_set(combinations: list[Combination]) -> list[Combination]:
    """Those that are the best for some objective among all that are no wider, or hardly wider."""
    if len(combinations) == 1:
        return combinations
    kept: set[int] = set()
    every_widths = {
        tuple(bound.qubits for bound in bounds) for bounds in [*zip(*combinations, strict=True)][1:]
    }
    for objective in GATE_OBJECTIVES:
        costs = [
            (measure(objective, each.bound), each.bound.depth, each.bound.toffolis) for each in combinations
        ]
        for widths in every_widths:
            least, best, by_width = min(widths), None, {}
            for width, cost, position in sorted(zip(widths, costs, range(len(costs)), strict=True)):
                if best is None or cost < best:
                    best = cost
                    by_width[-1 if width == least else int(log(1 + width - least, _WIDTH_RATIO))] = position
            kept.update(by_width.values())
    return [combinations[position] for position in sorted(kept)]


def combine(body: Body, offers: Mapping[Block, list[Offer]], in_mirror: bool = False) -> list[Combination]:
    """The Pareto set for `body`, from the `offers` of all its blocks but the lead.

    In a mirror's first half, garbage piles up until the second half uncomputes it, and every gate counts twice.
    """
    results = None
    if in_mirror:
        blocks = [
            block for statement in body if isinstance(statement, Block) for block in simplest(statement)
        ]
        results = {bits.name for block in blocks if block.is_planned for bits in block.targets}
    found = [Combination()]
    for statement in body:
        for following in _parts(statement, offers, results):
            found = pareto_set([a.then(b) for a, b in product(found, following)])
    return found


def undoing(within: Within) -> Body:
    """The second half of a `within`, if that is lowered on its own and not as the first one's mirror image."""
    return () if within.is_mirror else inverse(within.compute)


def _parts(
    statement: Statement, offers: Mapping[Block, list[Offer]], results: set[str] | None
) -> Iterator[list[Combination]]:
    """The Pareto set of each part of `statement` that takes qubits or gates.

    `results` is None outside a mirror's first half. In one, it names the registers whose qubits a lowering brings.
    """
    if isinstance(statement, Block):
        for block in simplest(statement):
            if block in offers:
                yield pareto_set([_alone(block, offer, results is not None) for offer in offers[block]])
            elif block.is_planned:
                yield [Combination(with_lead=Bound(UNLIMITED, scratch=UNLIMITED if results is None else 0))]
    elif isinstance(statement, Allocate) and results is not None and statement.register.name not in results:
        yield [Combination((), Bound(statement.register.width), Bound(statement.register.width))]
    elif isinstance(statement, Repeat):
        yield [
            each.changed(lambda bound: bound.times(statement.times))
            for each in combine(statement.body, offers)
        ]
    elif isinstance(statement, Within) and statement.is_mirror:
        halves = product(combine(statement.compute, offers, in_mirror=True), combine(statement.apply, offers))
        yield pareto_set([a.then(b).changed(_cleaned) for a, b in halves])
    elif isinstance(statement, Within):
        yield combine(statement.compute + statement.apply + undoing(statement), offers)


def _alone(block: Block, offer: Offer, in_mirror: bool) -> Combination:
    """One block's offer with its uncomputation, which only a lowering in place and outside a mirror is spared."""
    bound = offer.bound.times(1 if offer.lowering.in_place and not in_mirror else 2)
    if not in_mirror:
        bound = _cleaned(bound)
    return Combination(((block, offer),), bound, bound)


def _cleaned(bound: Bound) -> Bound:
    """`bound` with all its qubits given back."""
    return bound._replace(scratch=bound.qubits)
