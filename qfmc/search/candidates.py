"""Combine the blocks' offers into plans for a whole program.

The costliest block leads: every one of its offers is a candidate. The other blocks' offers are combined by their
bounds, and each of the lead's offers is joined with the combinations that no other beats beside it.
None of this depends on the objective, and a larger budget only adds candidates.
"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain
from typing import NamedTuple

from qfmc.errors import InputError
from qfmc.ir import Block, Program
from qfmc.ir.statements import Body, Repeat, Within, blocks_of
from qfmc.search.combining import Combination, Combiner, undoing
from qfmc.synthesis.family import Offer
from qfmc.synthesis.lowering import Bound, Menu, steps
from qfmc.synthesis.plan import UNLIMITED, Plan
from qfmc.synthesis.program import alone, lower, simplest

_WIDTH_PER_BIT = 16
"""The default budget for each bit, row and column of a block: enough for the shallowest plans to pay off."""
_WIDTH_RATIOS = {False: 1.25, True: float(UNLIMITED)}
"""By whether the program is small: how finely the other blocks' widths are told apart. Every candidate of a small
one is built, so it keeps only the narrowest and the best."""
_MANY_PORTS = 50
"""With more qubits in its inputs and outputs, the rungs of a program's width are too coarse for its work qubits."""
_SMALL = 300
"""Up to this many gates a block, bounds say little beside what the gate passes take out, and every plan is built."""
_SMALL_BLOCKS = 5
"""With more gates than so many such blocks have, building every plan would be slow."""


def rungs(most: int) -> list[int]:
    """The budgets up to `most` that a lowering may be asked to fill, the largest first.

    They are 2% to 5% apart, so that one is clearly better than the next, and include the round numbers.
    """
    found = list(range(1, 50))
    for scale in (10**power for power in range(len(str(most)))):
        found += [scale * n for n in (*range(50, 100, 2), *range(100, 200, 5), *range(200, 500, 10))]
    return [rung for rung in reversed(found) if rung <= most]


class Candidate(NamedTuple):
    """An offer for each block."""

    lead: Offer | None
    others: tuple[tuple[Block, Offer], ...]
    shares: bool
    """Whether all blocks reuse released qubits, and not only those whose own plan says so."""
    bound: Bound
    """For the whole program. Only the qubits, and each block's share of the rest, are a true lower bound."""


@dataclass
class Candidates:
    """The plans worth trying for `program`, given what the user asked in `menu`."""

    program: Program
    menu: Menu

    @cached_property
    def ports(self) -> int:
        """The qubits of the inputs and outputs."""
        return sum(register.width for register in self.program.registers)

    @cached_property
    def default_budget(self) -> int:
        """The budget if none is given."""
        return self.ports + _WIDTH_PER_BIT * sum(block.size for block in blocks_of(self.program.body))

    @cached_property
    def _turns(self) -> dict[Block, int]:
        """How often each block that has a plan is applied, or its inverse."""
        turns: dict[Block, int] = {}
        for block, times in _applied(self.program.body, 1):
            turns[block] = turns.get(block, 0) + times
        return turns

    @cached_property
    def lead(self) -> Block | None:
        """The block that costs the most."""
        return max(self._turns, key=lambda block: self._turns[block] * self._gates[block], default=None)

    @cached_property
    def _firsts(self) -> dict[Block, Offer]:
        menu = replace(self.menu, rooms=[self.default_budget])
        return {block: next(next(self._series(block, menu))) for block in self._turns}

    @cached_property
    def _gates(self) -> dict[Block, float]:
        """About how many gates each block takes, going by its first offer."""
        return {block: offer.bound.toffolis + offer.bound.cx for block, offer in self._firsts.items()}

    @cached_property
    def gates(self) -> float:
        """About how many gates the blocks take together, each applied once."""
        return sum(self._gates.values())

    @cached_property
    def is_small(self) -> bool:
        """Whether building every plan is both quick and needed."""
        return max(self._gates.values(), default=0) <= _SMALL and self.gates <= _SMALL_BLOCKS * _SMALL

    def shares(self, candidate: Candidate) -> list[Bound]:
        """The parts of the candidate's bound that are the lead's and each other large block's.

        Each is a lower bound by itself, but not their sum: blocks may run beside each other.
        """
        large = [(block, offer) for block, offer in candidate.others if self._gates[block] > _SMALL]
        if self.lead is not None and candidate.lead is not None:
            large.append((self.lead, candidate.lead))
        return [self._share(block, offer) for block, offer in large] or [Bound()]

    def _share(self, block: Block, offer: Offer) -> Bound:
        return offer.bound.times(self._turns[block] * (1 if offer.lowering.in_place else 2))

    def series(self, budget: int | None) -> Iterator[Iterator[list[Candidate]]]:
        """For each series of the lead, and each offer in it, the candidates that have that offer.

        Without a budget, the narrowest are wanted.
        """
        if self.lead is None:
            yield iter([[Candidate(None, (), False, Bound(self.ports))]])
            return
        if self.menu.quick:  # each block's first offer usually fits, and then nothing has to be combined
            others = tuple((block, offer) for block, offer in self._firsts.items() if block is not self.lead)
            first = self._firsts[self.lead]
            yield iter([[Candidate(first, others, first.plan.reuse, Bound(self.ports).then(first.bound))]])
        if self.is_small:  # every one is built, whatever the budget, so they are far apart
            menu = replace(
                self.menu, rooms=[1 << n for n in reversed(range(self.default_budget.bit_length()))]
            )
        else:
            most = min(budget or UNLIMITED, self.default_budget)
            rooms = {rung - self.ports for rung in rungs(most) if rung > self.ports}
            if self.ports > _MANY_PORTS:
                rooms.update(rungs(most - self.ports))
            menu = replace(self.menu, rooms=sorted(rooms, reverse=True), room=(budget or 0) - self.ports)
        for series in self._series(self.lead, menu):
            yield map(self._joined, series)

    def _series(self, block: Block, menu: Menu) -> Iterator[Iterator[Offer]]:
        """The block's series that are not empty. If any has a use for the user's pins, only those that use most."""
        started = ((next(offers, None), offers) for offers in map(iter, block.offers(menu)))
        every: Iterable[tuple[Offer, Iterator[Offer]]] = (
            (first, rest) for first, rest in started if first is not None
        )
        binding = menu.pins.keys() - {"adder"}  # a measured uncomputation pins the adder, needed or not
        if binding:
            every = list(every)
            most = max((len(binding & first.choices.keys()) for first, _ in every), default=0)
            every = [(first, rest) for first, rest in every if len(binding & first.choices.keys()) == most]
        is_empty = True
        for first, rest in every:
            is_empty = False
            yield chain([first], rest)
        if is_empty:
            pins = ", ".join(f"{name}={value}" for name, value in menu.pins.items())
            raise InputError(f"no lowering of `{block}` goes with all of {pins}; leave one out")

    def _joined(self, offer: Offer) -> list[Candidate]:
        assert self.lead is not None
        share, kept = self._share(self.lead, offer), offer.bound.qubits - offer.bound.scratch
        whole = []
        for others in self._others:
            qubits = max(others.bound.qubits, offer.bound.qubits, others.with_lead.qubits - UNLIMITED + kept)
            bound = others.bound.then(share)._replace(qubits=self.ports + qubits)
            whole.append(Combination(others.offers, bound, bound))
        joined = []
        for each in self._combiner.front(whole):
            is_narrow = any(one.plan.reuse for one in (offer, *dict(each.offers).values()))
            # Wide blocks that leave garbage in turn can each have their own qubits, or wait for the last one's.
            sharing = (True,) if is_narrow else (False, True)[: 1 + self._has_rival]
            joined += [Candidate(offer, each.offers, shares, each.bound) for shares in sharing]
        if self.is_small and offer.plan.reuse:
            joined += self._uniform(min(joined, key=lambda each: each.bound.qubits), offer.plan)
        return joined

    def _uniform(self, narrowest: Candidate, plan: Plan) -> list[Candidate]:
        """`narrowest` with the lead's `plan` for all blocks of its kind, so that the gate passes narrow each."""
        alike = {
            block: offer
            for block, offers in self._combiner.offers.items()
            if type(block) is type(self.lead)
            for offer in offers
            if offer.plan == plan
        }
        others = tuple((block, alike.get(block, offer)) for block, offer in narrowest.others)
        return [narrowest._replace(others=others)] if alike else []

    @cached_property
    def _has_rival(self) -> bool:
        """Whether other blocks compete with the lead for qubits: they leave garbage, or it leaves none itself."""
        assert self.lead is not None
        rivals = [offer for others in self._others for _, offer in others.offers]
        if self._firsts[self.lead].lowering.in_place:
            return bool(rivals) or self._turns[self.lead] > 1
        return any(not offer.lowering.in_place for offer in rivals)

    @cached_property
    def _combiner(self) -> Combiner:
        menu = replace(self.menu, rooms=steps(2, self.default_budget)[::-1])
        offers = {
            block: [*chain(*self._series(block, menu))] for block in self._turns if block is not self.lead
        }
        for block, listed in offers.items():
            if len(listed) > 1 and self._gates[block] <= _SMALL:
                offers[block] = _measured(block, listed)
        return Combiner(offers, _WIDTH_RATIOS[self.is_small])

    @cached_property
    def _others(self) -> list[Combination]:
        """The ways to lower the other blocks."""
        return self._combiner.fold(self.program.body)

    def plans(self, candidate: Candidate) -> tuple[Plan, Mapping[Block, Plan]]:
        """The plan for what is no block, such as a work register, and the plan of each block."""
        offers = dict(candidate.others)
        if self.lead is not None and candidate.lead is not None:
            offers[self.lead] = candidate.lead
        plans = {
            block: replace(offer.plan, reuse=True) if candidate.shares else offer.plan
            for block, offer in offers.items()
        }
        return self.menu.plan({"reuse": candidate.shares}), plans


def _measured(block: Block, offers: list[Offer]) -> list[Offer]:
    """A small block's offers, with what each costs when lowered alone in place of its bound, which says little."""
    program, measured = alone(block), []
    for offer in {offer.plan: offer for offer in offers}.values():
        circuit = lower(program, offer.plan)
        cost, qubits = circuit.cost, circuit.width - circuit.first_work_qubit
        scratch = qubits if offer.lowering.in_place else min(qubits, offer.bound.scratch)
        bound = Bound(qubits, cost.depth, cost.toffolis, cost.cx, scratch)
        measured.append(offer._replace(bound=bound.times(1 if offer.lowering.in_place else 0.5)))
    return measured


def _applied(body: Body, times: int) -> Iterator[tuple[Block, int]]:
    """Each block that has a plan, and how often it is applied. A mirror's first half counts once."""
    for statement in body:
        if isinstance(statement, Block):
            yield from ((block, times) for block in simplest(statement) if block.is_planned)
        elif isinstance(statement, Within):
            yield from _applied(statement.compute + statement.apply + undoing(statement), times)
        elif isinstance(statement, Repeat):
            yield from _applied(statement.body, times * statement.times)
