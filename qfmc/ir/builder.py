"""Build a program one block at a time. Misuse fails on the line where it is written."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import count
from math import remainder, tau
from typing import Any

from qfmc.errors import ProgramError
from qfmc.ir import combinators, limits, statements
from qfmc.ir.blocks import (
    Add,
    And,
    Block,
    Compare,
    Decode,
    Exclude,
    Flag,
    Gate,
    Load,
    Popcount,
    Reflect,
    Relation,
    Swap,
)
from qfmc.ir.blocks.relation import RELATIONS
from qfmc.ir.forms import Code, as_program
from qfmc.ir.gates import Op
from qfmc.ir.program import Program
from qfmc.ir.registers import (
    Bits,
    Conditions,
    Register,
    Role,
    Zero,
    overlap_advice,
    overlapping,
    radians,
    whole_number,
)
from qfmc.ir.scope import Scope
from qfmc.ir.statements import Allocate, Body, Release, Repeat, Statement, Within
from qfmc.ir.table import Table


class Builder:
    """Collects registers and blocks; `build` returns the program.

    A method that computes something XORs it into `into` and returns that. Inside `within`, leave `into` out
    (or give a name, which is numbered if taken) to get a work register of the right width, which is
    uncomputed after `apply`.
    """

    def __init__(self) -> None:
        self._scope = Scope()
        self._registers: list[Register] = []
        self._bodies: list[tuple[str, list[Statement]]] = [("program", [])]
        self._compute: Body | None = None
        self._measured: list[Bits] = []
        self._garbage: list[Bits] = []
        self._phase = 0.0
        """The global phase of the innermost body so far."""
        self._inner: set[str] = set()
        """The work registers that the builder has made for itself."""

    def input(self, name: str, width: int = 1) -> Bits:
        """A register that may start in any state."""
        return self._port(name, width, "input")

    def output(self, name: str, width: int = 1) -> Bits:
        """As `input`; pictures show it below the work registers."""
        return self._port(name, width, "output")

    def work(self, name: str, width: int = 1) -> Bits:
        """A register in |0>. It is released at the end of the enclosing block, and must be |0> again then."""
        register = Register(name, width, "work")
        body = self._body()
        self._scope.declare(register)
        body.append(Allocate(register))
        return register.bits

    def release(self, work: Bits) -> None:
        """End a work register early, so that its qubits can be reused."""
        body = self._body()
        self._scope.use(work)
        if not work.is_whole:
            raise ProgramError(f"release the whole of register '{work.name}', not '{work}'")
        self._scope.release(work.register)
        body.append(Release(work.register))

    def named(self, name: str) -> Bits:
        """The register called `name`."""
        if name not in self._scope.declared:
            raise ProgramError(f"there is no register called '{name}'; declare it first")
        return self._scope.declared[name].bits

    def add(self, block: Block) -> None:
        """Append any block."""
        body = self._body()
        for bits in block.operands:
            self._scope.use(bits)
        body.append(block)

    def load(self, address: Bits, table: Table | Iterable[Any], into: Bits | str = "") -> Bits:
        """Look up row `address` of `table`: rows of 0s and 1s, or numbers."""
        table = Table.of(table)
        target = self._target(into, "loaded", table.columns)
        self.add(Load((address,), (target,), table))
        return target

    def and_(self, left: Bits, right: Bits, into: Bits | str = "") -> Bits:
        """The bitwise AND of two registers."""
        self._scope.use(left)
        target = self._target(into, "both", len(left))
        self.add(And((left, right), (target,)))
        return target

    def popcount(self, bits: Bits, weights: Iterable[int] | None = None, into: Bits | str = "") -> Bits:
        """The number of ones in `bits`, or their total weight."""
        self._scope.use(bits)
        listed = None if weights is None else tuple(weights)
        if listed and (set(map(type, listed)) != {int} or min(listed) < 0):  # plain ones need no call each
            listed = tuple(whole_number("a weight", weight) for weight in listed)
        target = self._target(into, "count", (len(bits) if listed is None else sum(listed) or 1).bit_length())
        self.add(Popcount((bits,), (target,), listed))
        return target

    def compare(self, value: Bits, at_least: int, into: Bits | str = "") -> Bits:
        """Whether `value` is `at_least` or more."""
        target = self._target(into, "enough", 1)
        self.add(Compare((value,), (target,), at_least))
        return target

    def decode(
        self, index: Bits, classes: Sequence[int], into: tuple[Bits | str, Bits | str] = ("", "")
    ) -> tuple[Bits, Bits]:
        """Pair number `index` among rows 1, 2, ... that share a class; (0, 0) past the last pair."""
        width = max(1, sum(whole_number("a class size", size, 1) for size in classes)).bit_length()
        targets = self._target(into[0], "left", width), self._target(into[1], "right", width)
        self.add(Decode((index,), targets, tuple(classes)))
        return targets

    def exclude(self, index: Bits, indices: Iterable[int], into: Bits | str = "") -> Bits:
        """Whether `index` is one of `indices`."""
        target = self._target(into, "excluded", 1)
        self.add(Exclude((index,), (target,), tuple(indices)))
        return target

    def flag(self, condition: Conditions, into: Bits | None = None) -> None:
        """Where every bit of `condition` holds, flip `into` or, without it, the sign of the state."""
        ones, zeros = self._conditions(condition)
        self._append(combinators.where_zero(zeros, Flag(ones, () if into is None else (into,))))

    def all_of(self, condition: Conditions, into: Bits | str = "") -> Bits:
        """Whether every bit of `condition` holds. `~bits` holds where those bits are 0."""
        target = self._target(into, "all", 1)
        self.flag(condition, target)
        return target

    def any_of(self, condition: Conditions, into: Bits | str = "") -> Bits:
        """Whether some bit of `condition` holds."""
        bits, zeros = self._conditions(condition)
        target = self._target(into, "any", 1)
        self.flag([each if each in zeros else ~each for each in bits], target)
        self.x(target)
        return target

    def or_(self, left: Bits, right: Bits, into: Bits | str = "") -> Bits:
        """The bitwise OR of two registers."""
        target = self.and_(left, right, into or "either")
        self.cx(left, target)
        self.cx(right, target)
        return target

    def holds(self, left: Bits, relation: str, right: Bits | int, into: Bits | str = "") -> Bits:
        """Whether `left` is <, <=, >, >=, == or != `right`, which is a register or a constant. All are unsigned."""
        self._scope.use(left)
        if relation not in RELATIONS:
            raise ProgramError(f"{relation!r} is no comparison; choose one of {' '.join(RELATIONS)}")
        if isinstance(right, Bits):
            target = self._target(into, "holds", 1)
            self.add(Relation((left, right), (target,), relation))
            return target
        constant = whole_number(f"what '{left}' is compared with", right)
        target = self._target(into, "holds", 1)
        self._append(*combinators.against_constant(left, relation, constant, target, self._new_register))
        return target

    def add_to(self, total: Bits, addend: Bits | int) -> None:
        """Add a register or a constant to `total`, modulo 2 to the power of its width."""
        self.add(self._addition(total, addend))

    def subtract_from(self, total: Bits, amount: Bits | int) -> None:
        """Subtract a register or a constant from `total`, modulo 2 to the power of its width."""
        self.add(self._addition(total, amount).inverse())

    def swap(self, first: Bits, second: Bits, control: Bits | None = None) -> None:
        """Exchange two registers, where every bit of `control` is 1."""
        self.add(Swap(() if control is None else (control,), (first, second)))

    def include(self, program: Code, /, *, inverse: bool = False, **ports: Bits) -> None:
        """Apply another `program`, or its inverse, to the bits given for each of its inputs and outputs by name."""
        program = as_program(program)
        if program.measured:
            raise ProgramError("a program that measures cannot be included; measure in the outer one")
        for bits in ports.values():
            self._scope.use(bits)
        wanted = {register.name: register.width for register in program.registers}
        if wanted != (given := {name: len(bits) for name, bits in ports.items()}):
            raise ProgramError(
                f"the included program takes bits of the widths {wanted}, and was given {given}"
            )
        if pair := overlapping(list(ports.values())):
            raise ProgramError(overlap_advice(*pair))
        body = combinators.moved(program.body, ports, self._new_register)
        self._append(*(statements.inverse(body) if inverse else body))
        self.gphase(-program.global_phase if inverse else program.global_phase)

    def reflect(self, bits: Bits, control: Bits | None = None) -> None:
        """Reflect about the uniform superposition, as a round of amplitude amplification does."""
        self.add(Reflect(() if control is None else (control,), (bits,)))

    def x(self, target: Bits) -> None:
        """Flip each bit."""
        self.add(Gate((), (target,), Op.X))

    def cx(self, control: Bits, target: Bits) -> None:
        """XOR `control` into `target`, bit by bit. A one-bit control serves every bit."""
        self.add(Gate((control,), (target,), Op.CX))

    def ccx(self, first: Bits, second: Bits, target: Bits) -> None:
        """XOR the AND of the controls into `target`, bit by bit. A one-bit control serves every bit."""
        self.add(Gate((first, second), (target,), Op.CCX))

    def h(self, target: Bits) -> None:
        """A Hadamard on each bit."""
        self.add(Gate((), (target,), Op.H))

    def z(self, target: Bits) -> None:
        """diag(1, -1) on each bit."""
        self.add(Gate((), (target,), Op.Z))

    def s(self, target: Bits) -> None:
        """diag(1, i) on each bit."""
        self.add(Gate((), (target,), Op.S))

    def t(self, target: Bits) -> None:
        """diag(1, exp(i pi / 4)) on each bit."""
        self.add(Gate((), (target,), Op.T))

    def p(self, angle: float, target: Bits) -> None:
        """The phase gate diag(1, exp(i * angle))."""
        self.add(Gate((), (target,), Op.P, angle))

    def u(self, theta: float, phi: float, lam: float, target: Bits) -> None:
        """Any one-qubit gate on each bit, by its Euler angles: P(lam), then RY(theta), then P(phi)."""
        self.add(Gate((), (target,), Op.U, theta, phi, lam))

    def gphase(self, angle: float) -> None:
        """Multiply the whole state by exp(i * angle). That takes no gate, unless it is controlled."""
        self._body()
        self._phase += radians("the global phase", angle)

    @contextmanager
    def within(self) -> Iterator[None]:
        """Blocks to undo after the `apply` that must follow."""
        self._body()
        with self._nested("within") as body:  # its inverse takes any global phase back
            yield
        self._compute = tuple(body)

    @contextmanager
    def apply(self) -> Iterator[None]:
        """Blocks that use what the `within` just before has computed."""
        compute, self._compute = self._compute, None
        if compute is None:
            raise ProgramError("apply must come straight after a within")
        try:
            with self._nested("apply") as body:
                yield
                phase = self._phase
        finally:
            self._scope.leave()
        self._body().append(Within(compute, tuple(body)))
        self._phase += phase

    @contextmanager
    def repeat(self, times: int) -> Iterator[None]:
        """Blocks to apply `times` times over. They are stored and lowered once."""
        outer, times = self._body(), Repeat(times, ()).times
        with self._nested("repeat") as body:
            yield
            phase = self._phase
        outer.append(Repeat(times, tuple(body)))
        self._phase += remainder(times * phase, tau) if phase else 0.0

    @contextmanager
    def controlled(self, condition: Conditions) -> Iterator[None]:
        """Blocks to apply only where every bit of `condition` holds. They may read those bits, but not change them."""
        outer, (bits, zeros) = self._body(), self._conditions(condition)
        with self._nested("controlled") as body:
            yield
            phase = self._phase
        outer.extend(combinators.under(tuple(body), phase, bits, zeros, self._new_register))

    def measure(self, bits: Bits) -> None:
        """Measure an input or an output. Only other measurements may follow."""
        self._scope.use(bits)
        if bits.register.role == "work" or len(self._bodies) > 1:
            raise ProgramError(f"cannot measure '{bits}' here; measure inputs and outputs, at the very end")
        self._measured.append(bits)

    def garbage(self, bits: Bits) -> None:
        """Say that the final value of these bits of an input or an output does not matter to the verifier."""
        self._scope.use(bits)
        if bits.register.role == "work":
            raise ProgramError(f"'{bits}' is a work register and must end clean; make it an output")
        self._garbage.append(bits)

    def build(self) -> Program:
        """The program so far, with its work registers released at the end."""
        if len(self._bodies) > 1 or self._compute is not None:
            raise ProgramError("a within has no apply, or a block is still open; finish it before build")
        releases = map(Release, reversed(self._scope.unreleased))
        body = (*self._bodies[0][1], *releases)
        return Program(tuple(self._registers), body, tuple(self._measured), self._phase, tuple(self._garbage))

    def _conditions(self, condition: Conditions) -> tuple[tuple[Bits, ...], list[Bits]]:
        """The bits of each condition, and those that are negated."""
        listed = tuple(condition) if isinstance(condition, Sequence) else (condition,)
        every = tuple(each.bits if isinstance(each, Zero) else each for each in listed)
        for bits in every:
            self._scope.use(bits)
        return every, [each.bits for each in listed if isinstance(each, Zero)]

    def _addition(self, total: Bits, addend: Bits | int) -> Add:
        self._scope.use(total)
        if isinstance(addend, Bits):
            return Add((addend,), (total,))
        constant = whole_number(f"what is added to '{total}'", addend, -(1 << limits.CONSTANT_BITS))
        return Add((), (total,), abs(constant), subtract=constant < 0)

    def _append(self, *made: Statement) -> None:
        """Append statements whose own work registers begin and end within them."""
        body = self._body()
        for bits in (bits for block in statements.blocks_of(made) for bits in block.operands):
            if bits.name not in self._inner:
                self._scope.use(bits)
        body.extend(made)

    def _new_register(self, stem: str, width: int) -> Register:
        register = Register(self._free_name(stem), width, "work")
        self._scope.declared[register.name] = register
        self._inner.add(register.name)
        return register

    def _free_name(self, stem: str) -> str:
        names = (f"{stem}{number if number > 1 else ''}" for number in count(1))
        return next(name for name in names if name not in self._scope.declared)

    def _port(self, name: str, width: int, role: Role) -> Bits:
        register = Register(name, width, role)
        self._scope.declare(register)
        self._registers.append(register)
        return register.bits

    def _body(self) -> list[Statement]:
        if self._compute is not None:
            raise ProgramError("a within must be followed by its apply")
        if self._measured:
            raise ProgramError(f"nothing may follow the measurement of '{self._measured[0]}'")
        return self._bodies[-1][1]

    @contextmanager
    def _nested(self, kind: str) -> Iterator[list[Statement]]:
        body: list[Statement] = []
        self._scope.enter()
        self._bodies.append((kind, body))
        outer_phase, self._phase = self._phase, 0.0
        try:
            yield body
            if self._compute is not None:
                raise ProgramError("a within must be followed by its apply")
        except BaseException:
            self._scope.leave()
            raise
        finally:
            self._bodies.pop()
            self._phase = outer_phase
        if kind != "within":  # a within's registers live on through its apply
            body.extend(map(Release, reversed(self._scope.unreleased)))
            self._scope.leave()

    def _target(self, into: Bits | str, stem: str, width: int) -> Bits:
        if not isinstance(into, str):
            return into
        if self._bodies[-1][0] != "within":
            raise ProgramError(
                f"nothing would uncompute the new register '{into or stem}'; "
                "compute it inside `with builder.within():`, or pass a register as into="
            )
        return self.work(self._free_name(into or stem), width)
