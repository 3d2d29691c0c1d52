"""SVG and HTML elements. Text is escaped here and nowhere else, so a name can never become markup."""

from collections.abc import Iterable
from html import escape

from qfmc.data import printable

INK, MUTED, FAINT, ACCENT = "#1d2939", "#667085", "#d0d5dd", "#2563eb"
"""The colours that all pictures and pages share: text, notes, idle lines and what is to be seen first."""
_VOID = ("meta", "link")
"""The elements that HTML gives no closing tag."""


class Markup(str):
    """Text that is already markup."""


Child = str | Iterable["Child"]
"""Text to escape, markup, or any nesting of those."""


def element(tag: str, /, *children: Child, **attributes: str | float) -> Markup:
    """`stroke_width=2` is spelled `stroke-width="2"`, and `class_` is spelled `class`."""
    spelled = "".join(
        f' {name.rstrip("_").replace("_", "-")}="{_value(value)}"' for name, value in attributes.items()
    )
    closing = "" if tag in _VOID else f"{_joined(children)}</{tag}>"
    return Markup(f"<{tag}{spelled}>{closing}")


def picture(width: float, height: float, title: str, *children: Child, **attributes: str | float) -> Markup:
    """An `svg` element of the given size, with a title for screen readers."""
    size = {"width": width, "height": height, "viewBox": f"0 0 {_value(width)} {_value(height)}"}
    return element("svg", element("title", title), children, role="img", **size, **attributes)  # type: ignore[arg-type]


def _value(value: str | float) -> str:
    return escape(printable(value)) if isinstance(value, str) else f"{value:.1f}".removesuffix(".0")


def _joined(child: Child) -> str:
    if isinstance(child, str):
        return child if isinstance(child, Markup) else escape(printable(child))
    return "".join(map(_joined, child))
