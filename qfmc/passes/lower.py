"""The pass that turns blocks into gates."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any, Self

from qfmc.errors import InputError
from qfmc.ir import Block, Circuit, Program
from qfmc.ir.blocks import BLOCKS
from qfmc.passes.base import Pass, option_text
from qfmc.search.candidates import Candidates
from qfmc.search.search import OBJECTIVES, Built, Objective, Search
from qfmc.synthesis.lowering import LOWERINGS, Lowering, Menu, find, own_lowerings
from qfmc.synthesis.plan import UNLIMITED, Adder, Choices, Plan

ALSO = "+"
"""Before a lowering's name: try it beside the block's own, and do not pin it."""
_STEERING = ("objective", "max_qubits", "thorough", "more", "effort")
"""The options that are no choice of a plan."""


@dataclass(frozen=True)
class Lower(Pass):
    """Lower every block, choosing the lowerings that serve `objective` within `max_qubits`.

    The other options pin a choice; a name written as `+NAME` is tried beside the usual ones. Without `thorough`,
    the first plan that fits is taken.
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
        least |= {name: 0 if name == "copies" else 1 for name, value in self.more if isinstance(value, int)}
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
            quick=not self.thorough or self.effort == 1,
        )

    def search(
        self, program: Program, finish: Callable[[Circuit], Sequence[Circuit]], rotations: bool = False
    ) -> Search:
        """The search for `program`, which judges a plan on what `finish` makes of its gates."""
        return Search(Candidates(program, replace(self.menu, rotations=rotations)), finish)

    def idle_choices(self, chosen: Built) -> Iterator[tuple[str, str]]:
        """Each of `choices` that made no difference to the `chosen` circuit, with a sentence that says why."""
        offers = [
            offer for offer in (chosen.candidate.lead, *dict(chosen.candidate.others).values()) if offer
        ]
        used = {name for offer in offers for name in offer.choices}
        lowerings = ", ".join(
            sorted(
                {
                    f"{kind}={name}"
                    for offer in offers
                    for kind, name in offer.choices.items()
                    if _is_kind(kind)
                }
            )
        )
        for name, value in self.menu.pins.items():
            if name not in used:
                what = f"has a {name} in it" if _is_kind(name) else "has that setting"
                yield (
                    name,
                    f"--lowering {name}={value} has no effect: no lowering here ({lowerings or 'none'}) {what}",
                )

    def __str__(self) -> str:
        usual = super(Lower, replace(self, more=())).__str__().removeprefix(self.name).strip("{}")
        options = " ".join(
            filter(None, [usual, *(f"{name}={option_text(value)}" for name, value in self.more)])
        )
        return f"{self.name}{{{options}}}" if options else self.name


def overall_plan(chosen: Built, menu: Menu) -> Plan:
    """One plan that has each block's choices, and the costliest block's where two differ."""
    offers = [offer for offer in (*dict(chosen.candidate.others).values(), chosen.candidate.lead) if offer]
    merged = {name: value for offer in offers for name, value in offer.choices.items()}
    return menu.plan(
        {name: value for name, value in merged.items() if name != "flag"} | {"reuse": chosen.default.reuse}
    )


def all_lowerings() -> Mapping[str, Any]:
    """Every lowering as `kind.name`: those that are registered, and the registered blocks' own."""
    planned: list[type[Block]] = [kind for kind in BLOCKS.values() if kind.is_planned]
    return {f"{kind.keyword}.{each.name}": each for kind in planned for each in own_lowerings(kind)} | dict(
        LOWERINGS
    )


def _is_kind(name: str) -> bool:
    if name in (
        "span",
        "block",
        "scratch",
        "adder",
        "reuse",
        "fuse_compare",
    ):  # without looking for entry points
        return False
    return name in BLOCKS or any(key.startswith(f"{name}.") for key in LOWERINGS)


def _own_choice(name: str, text: str, usual: set[str]) -> str | int:
    if _is_kind(name):
        return text
    settings: dict[str, tuple[str, ...] | type[int]] = {}
    for lowering in all_lowerings().values():
        settings |= lowering.own_settings if isinstance(lowering, Lowering) else {}
    if name not in settings:
        kinds = {key.partition(".")[0] for key in all_lowerings()}
        raise InputError(
            f"lower has no option {name!r}; it has {', '.join(sorted(usual | kinds | set(settings)))}"
        )
    values = settings[name]
    is_valid = text in values if isinstance(values, tuple) else text.isascii() and text.isdigit()
    if not is_valid:
        wanted = " or ".join(values) if isinstance(values, tuple) else "a whole number"
        raise InputError(f"lower: {name} must be {wanted}, not {text!r}")
    return text if isinstance(values, tuple) else int(text)
