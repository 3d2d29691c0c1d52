"""The pass that turns blocks into gates: its options, and what it tells the user about them."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, fields, replace
from typing import Any, Self

from qfmc.errors import InputError
from qfmc.ir import BLOCKS, Block, Program
from qfmc.passes.base import Pass, option_text
from qfmc.search.building import Built, Finish
from qfmc.search.circuits import CircuitSearch
from qfmc.search.objectives import OBJECTIVES, Objective
from qfmc.search.search import DEFAULT_EFFORT, Search
from qfmc.synthesis.lowering import LOWERINGS, Lowering, Menu, find, own_lowerings
from qfmc.synthesis.plan import MEASURED_UNCOMPUTATION, UNLIMITED, Adder, Choices, Plan

ALSO = "+"
"""Before a lowering's name: try it beside the block's own, and do not pin it."""
_STEERING = ("objective", "max_qubits", "thorough", "more", "effort")
"""The options that are no choice of a plan."""


@dataclass(frozen=True)
class Lower(Pass):
    """Lower every block, choosing the lowerings that serve `objective` within `max_qubits`.

    The other options pin a choice; a name written as `+NAME` is tried beside the usual ones. `effort` is
    about how many circuits may be built; `thorough=false` is the same as an effort of 1.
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
    more: tuple[tuple[str, str | int], ...] = ()
    """Choices for other kinds of block, and lowerings' own settings. As text they are options like the rest."""
    effort: int | None = None
    """About how many circuits the search may build. With 1, it takes the first plan that fits."""

    def __post_init__(self) -> None:
        if self.objective not in OBJECTIVES:
            raise InputError(f"unknown objective {self.objective!r}; choose one of {', '.join(OBJECTIVES)}")
        least = {"max_qubits": 1, "span": 1, "block": 1, "scratch": 0, "effort": 1}
        for name, given in self.more:
            if isinstance(given, int):
                allowed = _own_settings().get(name)
                least[name] = allowed.start if isinstance(allowed, range) else 1
        for name in least:
            value: Any = dict(self.more).get(name, getattr(self, name, None))
            if value is not None and (
                not hasattr(value, "__index__") or not least[name] <= value < UNLIMITED
            ):
                raise InputError(
                    f"{name} must be a whole number from {least[name]} to a billion, not {value!r}"
                )
        for kind, value in self.choices.items():
            if _is_kind(kind):
                for name in filter(None, value.split(ALSO)):
                    find(kind, name, own_lowerings(BLOCKS[kind]) if kind in BLOCKS else ())

    @classmethod
    def configured(cls, options: dict[str, str]) -> Self:
        """The pass with options given as text, among them any kind of block and any lowering's own setting."""
        usual = {field.name for field in fields(cls)} - {"more"}
        more = {name: _own_choice(name, text, usual) for name, text in options.items() if name not in usual}
        plain = super().configured({name: text for name, text in options.items() if name in usual})
        return replace(plain, more=tuple(sorted(more.items())))

    @property
    def choices(self) -> Choices:
        """What the user has pinned or asked for."""
        usual = {
            field.name: getattr(self, field.name) for field in fields(self) if field.name not in _STEERING
        }
        return {name: value for name, value in usual.items() if value is not None} | dict(self.more)

    @property
    def menu(self) -> Menu:
        """`choices`, with the pins apart from the lowerings that are only to be tried."""
        asked = {
            kind: tuple(filter(None, value.split(ALSO)))
            for kind, value in self.choices.items()
            if _is_kind(kind) and ALSO in value
        }
        return Menu(
            {name: value for name, value in self.choices.items() if name not in asked},
            asked,
            quick=self._effort == 1,
        )

    @property
    def _effort(self) -> int:
        return self.effort or (DEFAULT_EFFORT if self.thorough else 1)

    def search(
        self, program: Program, finish: Finish, rotations: bool = False, imported: bool = False
    ) -> Search:
        """The search for `program`, which judges a plan on what `finish` makes of its gates."""
        return (CircuitSearch if imported else Search)(
            program, replace(self.menu, rotations=rotations), finish, self._effort
        )

    def idle_pins(self, chosen: Built) -> Iterator[str]:
        """A sentence for each pin that made no difference to the `chosen` circuit, which says why."""
        used = {choice for _, offer in chosen.candidate.offers for choice in offer.choices.items()}
        lowerings = ", ".join(sorted(f"{kind}={name}" for kind, name in used if _is_kind(kind))) or "none"
        for name, value in self.menu.pins.items():
            if name not in dict(used) and MEASURED_UNCOMPUTATION.get(name) != value:
                what = f"has a {name} in it" if _is_kind(name) else "has that setting"
                yield f"--lowering {name}={value} has no effect: no lowering here ({lowerings}) {what}"

    def __str__(self) -> str:
        usual = super(Lower, replace(self, more=())).__str__().removeprefix(self.name).strip("{}")
        options = " ".join(
            filter(None, [usual, *(f"{name}={option_text(value)}" for name, value in self.more)])
        )
        return f"{self.name}{{{options}}}" if options else self.name


def overall_plan(chosen: Built, menu: Menu) -> Plan:
    """One plan that has each block's choices, and the costliest block's where two differ.

    A block that has only one lowering made no choice, so that one is left out.
    """
    merged: dict[str, Any] = {}
    for block, offer in chosen.candidate.offers:
        merged |= offer.choices
        if own_lowerings(type(block)) == (offer.lowering,):
            del merged[block.keyword]
    return menu.plan(merged | {"reuse": chosen.default.reuse})


def all_lowerings() -> Mapping[str, Any]:
    """Every lowering as `kind.name`: those that are registered, and the registered blocks' own."""
    planned: list[type[Block]] = [kind for kind in BLOCKS.values() if kind.is_planned]
    return {f"{kind.keyword}.{each.name}": each for kind in planned for each in own_lowerings(kind)} | dict(
        LOWERINGS
    )


def _is_kind(name: str) -> bool:
    """Whether an option names a kind of block, whose value is a lowering, and not a setting."""
    return name in BLOCKS or any(key.startswith(f"{name}.") for key in LOWERINGS)


def _own_settings() -> dict[str, tuple[str, ...] | range | type[int]]:
    """The values of every setting that some lowering has for itself."""
    lowerings = (each for each in all_lowerings().values() if isinstance(each, Lowering))
    return {name: values for lowering in lowerings for name, values in lowering.own_settings.items()}


def _own_choice(name: str, text: str, usual: set[str]) -> str | int:
    """The value of an option that is no field of `Lower`."""
    if _is_kind(name):
        return text
    settings = _own_settings()
    if name not in settings:
        kinds = {key.partition(".")[0] for key in all_lowerings()}
        raise InputError(
            f"lower has no option {name!r}; it has {', '.join(sorted(usual | kinds | set(settings)))}"
        )
    values = settings[name]
    if isinstance(values, tuple):
        if text not in values:
            raise InputError(f"lower: {name} must be {' or '.join(values)}, not {text!r}")
        return text
    if not (text.isascii() and text.isdigit()):
        raise InputError(f"lower: {name} must be a whole number, not {text!r}")
    return int(text)
