"""The rules on when a register may be used, checked one statement at a time."""

from qfmc.errors import ProgramError
from qfmc.ir import limits
from qfmc.ir.registers import Bits, Register
from qfmc.ir.statements import Allocate, Body, Release, Repeat, Within


class Scope:
    """The registers that are live at a point of a program, by the body that allocated them."""

    def __init__(self) -> None:
        self.declared: dict[str, Register] = {}
        self._live: set[Register] = set()
        self._bodies: list[list[Register]] = [[]]

    @property
    def unreleased(self) -> list[Register]:
        """The work registers that the innermost body has allocated and not released."""
        return list(self._bodies[-1])

    def declare(self, register: Register) -> None:
        if register.name in self.declared:
            raise ProgramError(f"there is already a register called '{register.name}'; choose another name")
        self.declared[register.name] = register
        self._live.add(register)
        if register.role == "work":
            self._bodies[-1].append(register)

    def use(self, bits: Bits) -> None:
        if not isinstance(bits, Bits):
            raise ProgramError(f"expected a register or some of its bits, not {bits!r}")
        if self.declared.get(bits.name) != bits.register:
            raise ProgramError(f"register '{bits.name}' belongs to another program")
        if bits.register not in self._live:
            raise ProgramError(f"register '{bits.name}' has been released; use it before its block ends")

    def release(self, register: Register) -> None:
        self.use(register.bits)
        if register not in self._bodies[-1]:
            raise ProgramError(f"register '{register.name}' is not a work register allocated in this block")
        self._bodies[-1].remove(register)
        self._live.remove(register)

    def enter(self) -> None:
        limits.require_within(
            "the depth of nesting", len(self._bodies), limits.NESTING, "flatten the program"
        )
        self._bodies.append([])

    def leave(self) -> None:
        """End the innermost body; what it still holds ends with it."""
        self._live.difference_update(self._bodies.pop())

    def check(self, body: Body, releases: bool = True) -> None:
        """Follow `body`, which must release what it allocates if `releases` is set."""
        for statement in body:
            if isinstance(statement, Allocate):
                if statement.register.role != "work":
                    raise ProgramError(f"register '{statement.register.name}' is not a work register")
                self.declare(statement.register)
            elif isinstance(statement, Release):
                self.release(statement.register)
            elif isinstance(statement, Within):
                self.enter()
                self.check(statement.compute, releases=False)
                self._check_nested(statement.apply)
                self.leave()
            elif isinstance(statement, Repeat):
                self._check_nested(statement.body)
            else:
                for bits in statement.operands:
                    self.use(bits)
        if releases and self.unreleased:
            raise ProgramError(f"work register '{self.unreleased[0].name}' is never released")

    def _check_nested(self, body: Body) -> None:
        self.enter()
        self.check(body)
        self.leave()
