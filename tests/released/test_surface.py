"""Every name, argument, command and flag of each release is still there. Additions are free."""

import json

import pytest

from tests.released.releases import label, released
from tests.released.surface import arguments, surface

LIFTED_LIMITS = {"qfmc.mine: the default of max_candidates was ['2000000'] and is ['None']"}
"""A limit that no longer applies unless it is given. Every call that finished still gives the same itemsets."""


def broken_calls(old, new):
    """How a call that fitted the arguments `old` could fail, or mean something else, with `new`."""
    places = {name: place for place, (name, *_) in enumerate(new)}
    kinds = [kind for _, kind, *_ in new]
    for place, (name, kind, *default) in enumerate(old):
        if kind.startswith("VAR_"):
            if kind not in kinds:
                yield f"no longer takes *{name}"
        elif name not in places:
            yield f"no longer takes {name}"
        else:
            _, new_kind, *new_default = new[places[name]]
            if new_kind not in (kind, "POSITIONAL_OR_KEYWORD"):
                yield f"{name} is now {new_kind}"
            elif kind != "KEYWORD_ONLY" and places[name] != place:
                yield f"{name} has moved"
            if default and default != new_default:
                yield f"the default of {name} was {default} and is {new_default}"
    known = {name for name, *_ in old}
    for name, kind, *default in new:
        if name not in known and not default and not kind.startswith("VAR_"):
            yield f"now needs {name}"


def changes(old, new):
    for aspect, value in old.items():
        if aspect not in new:
            yield f"has no {aspect}"
        elif aspect == "arguments":
            yield from broken_calls(value, new[aspect])
        elif aspect == "bases":
            yield from (f"is no longer a {base}" for base in value if base not in new[aspect])
        elif value != new[aspect]:
            yield f"{aspect} was {value} and is {new[aspect]}"


@pytest.fixture(scope="module")
def today():
    return surface()


@pytest.mark.parametrize("path", released("surface.json"), ids=label)
def test_nothing_released_is_gone_or_changed(path, today):
    before = json.loads(path.read_text())
    gone = [f"{name} is gone" for name in before if name not in today]
    changed = [
        f"{name}: {change}"
        for name, old in before.items()
        if name in today
        for change in changes(old, today[name])
    ]
    changed = [change for change in changed if change not in LIFTED_LIMITS]
    assert not gone + changed, "\n".join(gone + changed)


@pytest.mark.parametrize(
    ("later", "fits"),
    [
        (lambda a, b=1, *, c=2: None, True),
        (lambda a=0, b=1, d=3, *, e=4, c=2, **more: None, True),
        (lambda a, b=1: None, False),
        (lambda a, b=2, *, c=2: None, False),
        (lambda a, d=3, b=1, *, c=2: None, False),
        (lambda a, *, b=1, c=2: None, False),
        (lambda a, b=1, *, c=2, d: None, False),
        (lambda z, b=1, *, c=2: None, False),
    ],
)
def test_only_additions_fit(later, fits):
    assert fits == (not list(broken_calls(arguments(lambda a, b=1, *, c=2: None), arguments(later))))
