"""The pass that turns blocks into gates."""

from collections.abc import Callable
from dataclasses import dataclass, fields

from qfmc.errors import InputError
from qfmc.ir import Circuit, Program
from qfmc.passes.base import Pass
from qfmc.passes.lowering.decode import DECODES
from qfmc.passes.lowering.ladder import Shape, families
from qfmc.passes.lowering.plan import Adder, Plan
from qfmc.passes.lowering.registry import LOWERINGS
from qfmc.passes.lowering.search import OBJECTIVES, Candidate, Objective, Search


@dataclass(frozen=True)
class Lower(Pass):
    """Lower every block, choosing the lowerings that serve `objective` within `max_qubits`.

    The other options pin a choice. Without `thorough`, the first plan that fits is taken.
    """

    name = "lower"
    objective: Objective = "depth"
    max_qubits: int | None = None
    thorough: bool = True
    decode: str | None = None
    load: str | None = None
    popcount: str | None = None
    compare: str | None = None
    span: int | None = None
    block: int | None = None
    scratch: int | None = None
    adder: Adder | None = None

    def __post_init__(self) -> None:
        if self.objective not in OBJECTIVES:
            raise InputError(f"unknown objective {self.objective!r}; choose one of {', '.join(OBJECTIVES)}")
        for name, least in ("max_qubits", 1), ("span", 1), ("block", 1), ("scratch", 0):
            value = getattr(self, name)
            if value is not None and (not hasattr(value, "__index__") or not least <= value < 1 << 30):
                raise InputError(f"{name} must be a whole number from {least} to a billion, not {value!r}")
        if self.decode is not None and self.decode not in DECODES:
            raise InputError(f"unknown decode {self.decode!r}; choose one of {', '.join(DECODES)}")
        for kind in ("load", "popcount", "compare"):
            if getattr(self, kind) is not None:
                LOWERINGS.find(f"{kind}.{getattr(self, kind)}")

    def choose(self, program: Program, finish: Callable[[Circuit], Circuit]) -> Candidate:
        """The best plan, judged on what `finish` makes of its gates."""
        choices = {field.name: getattr(self, field.name, None) for field in fields(Plan)}
        pinned = {name: choice for name, choice in choices.items() if choice is not None}
        pinned.setdefault("adder", "fast" if self.objective == "depth" else "lean")
        shape = Shape.of(program)
        plans = families(shape, pinned, 4 if self.thorough else 32, self.objective != "depth")
        return Search(program, shape, plans, finish).choose(self.objective, self.max_qubits, self.thorough)
