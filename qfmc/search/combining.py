"""Add up the bounds of a program's blocks, and keep the combinations of offers that no other beats."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from itertools import product
from math import log
from typing import NamedTuple

from qfmc.ir import Block
from qfmc.ir.statements import Allocate, Body, Repeat, Statement, Within, inverse
from qfmc.synthesis.family import Offer
from qfmc.synthesis.lowering import Bound
from qfmc.synthesis.plan import UNLIMITED
from qfmc.synthesis.program import simplest

_MEASURES: tuple[Callable[[Bound], tuple[float, float]], ...] = (
    lambda bound: (bound.depth, bound.toffolis),
    lambda bound: (bound.toffolis, bound.depth),
    lambda bound: (bound.cx + 3 * bound.toffolis, bound.depth),
)
"""What the objectives make least, each with what breaks its ties."""


class Combination(NamedTuple):
    """An offer for each of some blocks, and their bound together."""

    offers: tuple[tuple[Block, Offer], ...] = ()
    bound: Bound = Bound()
    """Without the lead block."""
    with_lead: Bound = Bound()
    """With a lead that leaves `UNLIMITED` qubits of garbage, which shows the qubits that are in use beside those."""

    def then(self, later: "Combination") -> "Combination":
        """These blocks, followed by `later`."""
        return Combination(
            self.offers + later.offers, self.bound.then(later.bound), self.with_lead.then(later.with_lead)
        )

    def changed(self, change: Callable[[Bound], Bound]) -> "Combination":
        """The same offers, with `change` applied to both bounds."""
        return Combination(self.offers, change(self.bound), change(self.with_lead))


def undoing(within: Within) -> Body:
    """The second half of a `within`, if that is lowered on its own and not as the first one's mirror image."""
    return () if within.is_mirror else inverse(within.compute)


@dataclass(frozen=True)
class Combiner:
    """Combines `offers` for the blocks that have some. Any other block that has a plan is the lead."""

    offers: Mapping[Block, list[Offer]]
    ratio: float
    """Of combinations whose widths, counted from the narrowest, are within this ratio, only the best is kept."""

    def fold(self, body: Body, in_mirror: bool = False) -> list[Combination]:
        """The best combinations for `body`. In a mirror's first half garbage piles up, and gates are undone later."""
        blocks = [
            block for statement in body if isinstance(statement, Block) for block in simplest(statement)
        ]
        results = (
            {bits.name for block in blocks if block.is_planned for bits in block.targets}
            if in_mirror
            else None
        )
        found = [Combination()]
        for statement in body:
            for following in self._parts(statement, results):
                found = self.front([a.then(b) for a, b in product(found, following)])
        return found

    def _parts(self, statement: Statement, results: set[str] | None) -> Iterator[list[Combination]]:
        """`results` is None outside a mirror's first half, and else the registers that its lowerings make."""
        if isinstance(statement, Block):
            for block in simplest(statement):
                if block.is_planned:
                    yield self.front([*self._ways(block, results is not None)])
        elif (
            isinstance(statement, Allocate) and results is not None and statement.register.name not in results
        ):
            yield [Combination((), Bound(statement.register.width), Bound(statement.register.width))]
        elif isinstance(statement, Repeat):
            yield [
                each.changed(lambda bound: bound.times(statement.times)) for each in self.fold(statement.body)
            ]
        elif isinstance(statement, Within) and statement.is_mirror:
            halves = product(self.fold(statement.compute, in_mirror=True), self.fold(statement.apply))
            yield self.front([a.then(b).changed(_cleaned) for a, b in halves])
        elif isinstance(statement, Within):
            yield self.fold(statement.compute + statement.apply + undoing(statement))

    def _ways(self, block: Block, in_mirror: bool) -> Iterator[Combination]:
        if block not in self.offers:
            yield Combination(with_lead=Bound(UNLIMITED, scratch=0 if in_mirror else UNLIMITED))
        for offer in self.offers.get(block, ()):
            bound = offer.bound.times(1 if offer.lowering.in_place and not in_mirror else 2)
            if not in_mirror:
                bound = _cleaned(bound)
            elif offer.lowering.in_place:
                bound = Bound(sum(len(bits) for bits in block.targets if bits.register.role == "work")).then(
                    bound
                )
            yield Combination(((block, offer),), bound, bound)

    def front(self, combinations: list[Combination]) -> list[Combination]:
        """Those that are the best in depth, Toffolis or CXs among all that are no wider, or hardly wider."""
        if len(combinations) == 1:
            return combinations
        kept: set[int] = set()
        every_widths = (
            [each.bound.qubits for each in combinations],
            [each.with_lead.qubits for each in combinations],
        )
        for widths, measure in product(every_widths[: 1 + (every_widths[0] != every_widths[1])], _MEASURES):
            least, best, by_class = min(widths), None, {}
            for width, cost, position in sorted(
                zip(widths, (measure(each.bound) for each in combinations), range(len(widths)), strict=True)
            ):
                if best is None or cost < best:
                    best = cost
                    by_class[-1 if width == least else int(log(1 + width - least, self.ratio))] = position
            kept.update(by_class.values())
        return [combinations[position] for position in sorted(kept)]


def _cleaned(bound: Bound) -> Bound:
    return bound._replace(scratch=bound.qubits)
