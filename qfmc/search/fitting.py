"""Give each block of a circuit the best lowering that fits so many work qubits.

A circuit from elsewhere can have thousands of blocks, far too many to combine their offers. But it has few *shapes*:
blocks that differ only in their qubits. Each shape is lowered alone, which gives exact costs, and the result serves
them all.
"""

from dataclasses import replace
from itertools import chain

import numpy as np

from qfmc.ir import Allocate, Block, Circuit, Cost, Program, Register
from qfmc.ir.statements import blocks_of
from qfmc.search.candidates import Candidate, offers_of
from qfmc.search.objectives import measure, score
from qfmc.synthesis.family import Offer
from qfmc.synthesis.layers import in_layers
from qfmc.synthesis.loans import loans
from qfmc.synthesis.lowering import Menu, steps
from qfmc.synthesis.plan import Plan
from qfmc.synthesis.program import lower, simplest


def declared_width(program: Program) -> int:
    """The qubits of the inputs and outputs, and of the work registers that the body itself allocates."""
    work = (statement.register for statement in program.body if isinstance(statement, Allocate))
    return sum(register.width for register in (*program.registers, *work))


def scheduled_cost(circuit: Circuit) -> Cost:
    """The cost with each gate in its earliest layer, which is near to what the gate passes make of it."""
    gates = in_layers(circuit.gates(claims=True), np.zeros(circuit.width, np.int64))
    return replace(circuit, body=(gates,)).cost


class Fitter:
    """Chooses offers for `objective`, within what the user asked in `menu`."""

    def __init__(self, menu: Menu, objective: str) -> None:
        self._menu, self._objective = menu, objective
        self._offers: dict[Block, list[Offer]] = {}
        self._costs: dict[tuple[Program, Plan], Cost] = {}
        self._best: dict[tuple[Program, int], Offer] = {}

    def candidate(self, program: Program, spare: int, parts: int = 1) -> Candidate:
        """The plan of `program` on `spare` further qubits. A block may take one in so many `parts` of the free ones."""
        width = declared_width(program)
        rooms: dict[Block, int] = {}
        for loan in loans(program.body):
            room = (spare + loan.available) // parts
            for block in blocks_of((loan.statement,)):
                for step in simplest(block) if block.is_planned else ():
                    if step.is_planned:
                        rooms[step] = min(room, rooms.get(step, room))
        offers = tuple((block, self._offer(_shape(block, width), room)) for block, room in rooms.items())
        return Candidate(offers, shares=False, ceiling=width + spare)

    def cost(self, program: Program, spare: int, parts: int = 1) -> Cost:
        """About what `program` costs on `spare` further qubits. It is wider than that if a block does not fit."""
        candidate = self.candidate(program, spare, parts)
        return scheduled_cost(lower(program, Plan(ceiling=candidate.ceiling), plans=candidate.plans))

    def _offer(self, shape: Program, room: int) -> Offer:
        """The best offer for the one block of `shape` that fits `room` work qubits, or else the narrowest."""
        if (shape, room) in self._best:
            return self._best[shape, room]
        (block,), most = blocks_of(shape.body), declared_width(shape) + room
        if block not in self._offers:
            menu = replace(self._menu, rooms=steps(2, 2 * block.size)[::-1], quick=False)
            listed = {offer.plan: offer for offer in chain(*offers_of(block, menu))}.values()
            self._offers[block] = sorted(listed, key=lambda offer: measure(self._objective, offer.bound))

        def rank(offer: Offer) -> tuple[float, ...]:
            if (shape, offer.plan) not in self._costs:
                circuit = lower(shape, Plan(ceiling=0), plans={block: offer.plan})
                self._costs[shape, offer.plan] = scheduled_cost(circuit)
            cost = self._costs[shape, offer.plan]
            return max(0, cost.qubits - most), *score(self._objective, cost)

        # Bounds spare the lowering of offers that could not win. The one with the fewest qubits always stands by.
        narrowest = min(offer.bound.qubits for offer in self._offers[block])
        hopeful = [offer for offer in self._offers[block] if offer.bound.qubits <= max(room, narrowest)]
        best = hopeful[0]
        for offer in hopeful[1:]:
            if rank(best)[0] or measure(self._objective, offer.bound) <= rank(best)[1]:
                best = min(best, offer, key=rank)
        self._best[shape, room] = best
        return best


def _shape(block: Block, width: int) -> Program:
    """A program of `block` alone on new registers, and of as many of a circuit's other qubits as it could borrow."""
    ports = [Register(f"r{place}", len(bits), "input") for place, bits in enumerate(block.operands)]
    operands, own = tuple(port.bits for port in ports), sum(port.width for port in ports)
    moved = replace(block, sources=operands[: len(block.sources)], targets=operands[len(block.sources) :])
    idle = min(width - own, own + 1)
    return Program((*ports, *([Register("idle", idle, "input")] if idle > 0 else [])), (moved,))
