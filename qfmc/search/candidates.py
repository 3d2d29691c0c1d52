"""The plans that the search chooses from, each with an estimate of its cost.

The block that costs the most is the *lead*. Its lowerings offer their settings in series from wide to narrow, and
each offer is joined with the Pareto set of the other blocks. None of this depends on the objective.
"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain
from typing import NamedTuple

from qfmc.errors import InputError
from qfmc.ir import Block, Program
from qfmc.ir.statements import Body, Repeat, Within, blocks_of
from qfmc.search.combining import Combination, combine, pareto_set, undoing
from qfmc.synthesis.family import Offer
from qfmc.synthesis.lowering import Bound, Menu, steps
from qfmc.synthesis.plan import UNLIMITED, Plan
from qfmc.synthesis.program import alone, lower, simplest, spent_registers

_WIDTH_PER_BIT = 16
"""The default budget for each bit, row and column of a block: enough for the shallowest plans to pay off."""
_CHEAP_GATES = 3000
"""A circuit of so many gates takes under ten milliseconds, so that dozens can be built in a blink."""
_MOSTLY = 0.8
"""With this share of the gates in one block, the choices for the others hardly change which of its offers is best."""
_DRY_RUN_GATES = 300
"""Up to this many gates, a block is lowered alone in a millisecond or two, and its bound says little."""


class Candidate(NamedTuple):
    """A plan for a whole program: an offer for each block, the lead's last."""

    offers: tuple[tuple[Block, Offer], ...]
    shares: bool
    """Whether all blocks reuse released qubits, and not only those whose own plan says so."""
    estimate: Bound = Bound()
    """The sum of the blocks' bounds, with the qubits of the inputs and outputs. Blocks that run side by side, and
    gates that the passes remove, can make the circuit cheaper; mostly it is dearer."""
    ceiling: int = UNLIMITED
    """The width past which all blocks reuse released qubits; see `Plan.ceiling`."""

    @property
    def plans(self) -> Mapping[Block, Plan]:
        """The plan of each block."""
        return {
            block: replace(offer.plan, reuse=True) if self.shares else offer.plan
            for block, offer in self.offers
        }


class _Use(NamedTuple):
    """How a program uses one block."""

    times: int = 0
    """How often it is applied, the two halves of a mirror counting as one."""
    needed_later: int = 0
    """The bits of its sources that a lowering may not overwrite, and so would have to copy."""
    new_targets: int = 0
    """The bits of its targets that are work qubits of the mirror around it."""
    is_mirrored: bool = False
    """Whether it is in a mirror's first half, and so is undone whether or not it works in place."""


@dataclass
class Candidates:
    """The plans worth trying for `program`, given what the user asked in `menu`."""

    program: Program
    menu: Menu
    _by_plan: dict[Plan, list[Candidate]] = field(default_factory=dict)
    """The candidates for each plan of the lead, since a ladder of budgets asks for the same ones again."""

    @cached_property
    def ports(self) -> int:
        """The qubits of the inputs and outputs."""
        return sum(register.width for register in self.program.registers)

    @cached_property
    def default_budget(self) -> int:
        """The budget if none is given."""
        return self.ports + _WIDTH_PER_BIT * sum(block.size for block in blocks_of(self.program.body))

    @cached_property
    def first(self) -> Candidate:
        """Each block's first offer, which is a wide and shallow one."""
        menu = replace(self.menu, rooms=[self.default_budget])
        firsts = {block: next(next(offers_of(block, menu))) for block in self._uses}
        lead = max(firsts, key=lambda block: self._uses[block].times * _gates(firsts[block]), default=None)
        if lead is None:
            return Candidate((), False, Bound(self.ports))
        others = {
            block: [self.in_context(block, offer)] for block, offer in firsts.items() if block is not lead
        }
        (beside,) = combine(self.program.body, others)
        estimate = beside.beside(self._share(lead, firsts[lead]), self.ports)
        firsts[lead] = firsts.pop(lead)
        return Candidate(tuple(firsts.items()), firsts[lead].plan.reuse, estimate)

    @cached_property
    def is_cheap(self) -> bool:
        """Whether a circuit takes only a few milliseconds to build, plain gates included."""
        plain = sum(
            len(block.targets[0])
            for block in blocks_of(self.program.body)
            if not block.is_planned and block.targets
        )
        return plain + 2 * sum(_gates(offer) for _, offer in self.first.offers) <= _CHEAP_GATES

    @cached_property
    def is_mostly_lead(self) -> bool:
        """Whether the lead has most of the blocks' gates, as the tally of an oracle has."""
        gates = [_gates(offer) for _, offer in self.first.offers]
        return sum(gates[-1:]) >= _MOSTLY * sum(gates)

    def series(self, budget: int) -> Iterator[Iterator[list[Candidate]]]:
        """For each series of the lead, and each offer in it, the candidates that have that offer.

        They are estimated as they are read, and those that come first in a series may not fit `budget`.
        """
        if not self.first.offers:
            yield iter([[self.first]])
            return
        most = min(budget, self.default_budget)
        rooms = {rung - self.ports for rung in rungs(most) if rung > self.ports}
        if self.ports > most / 2:  # the rungs of the whole width are then too coarse for the work qubits
            rooms.update(rungs(most - self.ports))
        menu = replace(self.menu, rooms=sorted(rooms, reverse=True), room=budget - self.ports)
        lead, _ = self.first.offers[-1]
        for series in offers_of(lead, menu):
            yield (self._joined_once(lead, offer) for offer in series)

    def in_context(self, block: Block, offer: Offer) -> Offer:
        """`offer` with the further qubits in its bound that it needs where `block` stands.

        Those are copies of the sources that it would overwrite too soon, or the targets that it does not bring itself.
        """
        use, lowering = self._uses[block], offer.lowering
        if lowering.in_place and use.new_targets:
            return offer._replace(bound=Bound(use.new_targets).then(offer.bound))
        if lowering.overwrites and use.needed_later:
            return offer._replace(bound=Bound(use.needed_later, 1, cx=use.needed_later).then(offer.bound))
        return offer

    @cached_property
    def _uses(self) -> dict[Block, _Use]:
        uses: dict[Block, _Use] = {}
        for block, use in _uses_in(self.program.body, 1):
            before = uses.get(block, _Use())
            uses[block] = _Use(
                before.times + use.times,
                max(before.needed_later, use.needed_later),
                max(before.new_targets, use.new_targets),
                before.is_mirrored or use.is_mirrored,
            )
        return uses

    @cached_property
    def _others(self) -> list[Combination]:
        """The ways to lower all blocks but the lead."""
        menu, offers = replace(self.menu, rooms=steps(2, self.default_budget)[::-1]), {}
        for block, first in self.first.offers[:-1]:
            listed = [*{offer.plan: offer for offer in chain(*offers_of(block, menu))}.values()]
            if len(listed) > 1 and _gates(first) <= _DRY_RUN_GATES:
                listed = [_dry_run(block, offer) for offer in listed]
            offers[block] = [self.in_context(block, offer) for offer in listed]
        return combine(self.program.body, offers)

    def _share(self, lead: Block, offer: Offer) -> Bound:
        """The lead's part of an estimate: every time that it is applied, and undone."""
        use = self._uses[lead]
        halves = 1 if offer.lowering.in_place and not use.is_mirrored else 2
        return self.in_context(lead, offer).bound.times(use.times * halves)

    def _joined_once(self, lead: Block, offer: Offer) -> list[Candidate]:
        if offer.plan not in self._by_plan:
            self._by_plan[offer.plan] = self._joined(lead, offer)
        return self._by_plan[offer.plan]

    def _joined(self, lead: Block, offer: Offer) -> list[Candidate]:
        """The lead's `offer` with each way to lower the other blocks that no other way beats beside it."""
        share = self._share(lead, offer)
        bounds = [others.beside(share, self.ports) for others in self._others]
        whole = [
            Combination(others.offers, bound, bound)
            for others, bound in zip(self._others, bounds, strict=True)
        ]
        joined = []
        for each in pareto_set(whole):
            offers = (*each.offers, (lead, offer))
            is_narrow = any(one.plan.reuse for _, one in offers)
            if not is_narrow:
                joined.append(Candidate(offers, False, each.bound))
            # Wide blocks can each have their own qubits, or wait for the last one's.
            if is_narrow or self._has_rival:
                joined.append(Candidate(offers, True, each.bound))
        return joined

    @cached_property
    def _has_rival(self) -> bool:
        """Whether other blocks compete with the lead for qubits: they leave garbage, or it leaves none itself."""
        lead, first = self.first.offers[-1]
        rivals = [offer for others in self._others for _, offer in others.offers]
        if first.lowering.in_place:
            return bool(rivals) or self._uses[lead].times > 1
        return any(not offer.lowering.in_place for offer in rivals)


def offers_of(block: Block, menu: Menu) -> Iterator[Iterator[Offer]]:
    """The block's series that are not empty. If any has a use for the user's pins, only those that use most."""
    started = ((next(offers, None), offers) for offers in map(iter, block.offers(menu)))
    every: Iterable[tuple[Offer, Iterator[Offer]]] = ((first, rest) for first, rest in started if first)
    if menu.binding:
        every = list(every)
        most = max((len(menu.binding & first.choices.keys()) for first, _ in every), default=0)
        every = [(first, rest) for first, rest in every if len(menu.binding & first.choices.keys()) == most]
    is_empty = True
    for first, rest in every:
        is_empty = False
        yield chain([first], rest)
    if is_empty:
        pins = ", ".join(f"{name}={value}" for name, value in menu.pins.items())
        raise InputError(f"no lowering of `{block}` goes with all of {pins}; leave one out")


def rungs(most: int) -> list[int]:
    """The budgets up to `most` that a lowering may be asked to fill, the largest first.

    They are the same for every `most`, so that a larger budget only adds plans. They are 2% to 5% apart, so that one
    is clearly better than the next, and include the round numbers.
    """
    found = list(range(1, 50))
    for scale in (10**power for power in range(len(str(most)))):
        found += [scale * n for n in (*range(50, 100, 2), *range(100, 200, 5), *range(200, 500, 10))]
    return [rung for rung in reversed(found) if rung <= most]


def _gates(offer: Offer) -> float:
    return offer.bound.toffolis + offer.bound.cx


def _dry_run(block: Block, offer: Offer) -> Offer:
    """`offer` with what it costs when `block` is lowered alone, in place of its bound."""
    circuit = lower(alone(block), offer.plan, UNLIMITED)
    cost, qubits = circuit.cost, circuit.width - circuit.first_work_qubit
    if offer.lowering.in_place:
        return offer._replace(bound=Bound(qubits, cost.depth, cost.toffolis, cost.cx, qubits))
    both_halves = Bound(qubits, cost.depth, cost.toffolis, cost.cx, min(qubits, offer.bound.scratch))
    return offer._replace(bound=both_halves.times(0.5))


def _uses_in(body: Body, times: int, spent: list[set[str]] | None = None) -> Iterator[tuple[Block, _Use]]:
    """Each block of `body` that has a plan. In a mirror's first half, `spent` has what each statement may overwrite."""
    for position, statement in enumerate(body):
        if isinstance(statement, Block):
            use = _Use(times)
            if spent is not None:
                kept = sum(len(bits) for bits in statement.sources if bits.name not in spent[position])
                new = sum(len(bits) for bits in statement.targets if bits.register.role == "work")
                use = _Use(times, kept, new, is_mirrored=True)
            yield from ((block, use) for block in simplest(statement) if block.is_planned)
        elif isinstance(statement, Within):
            yield from _uses_in(
                statement.compute, times, spent_registers(statement) if statement.is_mirror else None
            )
            yield from _uses_in(statement.apply + undoing(statement), times)
        elif isinstance(statement, Repeat):
            yield from _uses_in(statement.body, times * statement.times)
