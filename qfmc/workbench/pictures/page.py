"""The parts of a report page: the frame, figures, tables and a chart. They run no script and load nothing."""

from collections.abc import Iterable, Mapping, Sequence
from math import log10

import numpy as np

import qfmc
from qfmc.arrays import Numbers
from qfmc.qfm.mining.itemset_text import as_list
from qfmc.workbench.pictures.markup import ACCENT, FAINT, INK, MUTED, Child, Markup, element, picture

_POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:"
"""Has the browser refuse every script and download, whatever a name in the data holds."""
_STYLE = f"""
body {{ margin: 0; background: #f5f6f8; color: {INK}; font: 15px/1.5 system-ui, sans-serif; }}
main {{ max-width: 1180px; margin: 0 auto; padding: 28px 16px; overflow-wrap: anywhere; }}
h1 {{ font-size: 24px; line-height: 1.25; margin: 0 0 4px; }}
h1::first-letter {{ text-transform: uppercase; }}
h2 {{ font-size: 17px; margin: 0 0 4px; }}
h3 {{ font-size: 14px; margin: 18px 0 0; }}
p {{ margin: 4px 0 12px; color: #475467; }}
p:last-child {{ margin-bottom: 0; }}
section, dl div {{ background: white; border: 1px solid #e4e7ec; border-radius: 8px; }}
section {{ padding: 18px 22px; margin: 14px 0; }}
dl {{ display: grid; grid-template-columns: repeat(auto-fit, minmax(150px, 1fr)); gap: 12px; }}
dl div {{ padding: 12px 18px; }}
dt, footer {{ color: {MUTED}; font-size: 13px; }}
dd {{ margin: 0; font-size: 24px; font-weight: 600; }}
.scroll {{ overflow-x: auto; }}
.fit svg {{ max-width: 100%; min-width: min(760px, var(--own)); height: auto; }}
table {{ border-collapse: collapse; width: 100%; font-size: 14px; font-variant-numeric: tabular-nums; }}
th, td {{ padding: 6px 10px; text-align: right; border-bottom: 1px solid #eaecf0; }}
th {{ color: {MUTED}; font-size: 13px; font-weight: 600; vertical-align: bottom; overflow-wrap: normal; }}
td {{ white-space: nowrap; }}
th:first-child, td:first-child {{ text-align: left; padding-left: 0; }}
td:first-child {{ white-space: normal; overflow-wrap: break-word; }}
tr:last-child td {{ border-bottom: 0; }}
.scroll + p {{ margin-top: 12px; }}
code {{ font: 13px ui-monospace, Menlo, Consolas, "DejaVu Sans Mono", monospace; }}
small {{ display: inline-block; width: 56px; font-size: 12px; }}
#passes th + th {{ padding-right: 66px; }}
ol {{ columns: 220px; margin: 0; padding: 0; font-size: 14px; list-style-position: inside; }}
li::marker {{ color: {MUTED}; }}
td:has(.bar) {{ width: 38%; padding-left: 24px; }}
.bar {{ display: block; min-width: 60px; }}
.bar span {{ display: block; height: 10px; min-width: 1px; border-radius: 2px; background: {ACCENT}; }}
.good {{ color: #067647; }}
.bad {{ color: #b42318; }}
.open {{ color: #b54708; }}
"""
"""Inline, so that a report is one file."""
_FITS = 1700
"""The widest picture whose text can still be read once it is shrunk to the page."""
_CHART_WIDTH, _CHART_HEIGHT, _CHART_STEPS = 1100, 280, 500
"""A chart's pixels, which fill the page's column, and its steps, of about two pixels each."""


def page(title: str, *parts: Child) -> str:
    """A whole HTML document, with `title` as its heading."""
    head = element(
        "head",
        element("meta", charset="utf-8"),
        element("meta", http_equiv="Content-Security-Policy", content=_POLICY),
        element("meta", name="viewport", content="width=device-width, initial-scale=1"),
        element("link", rel="icon", href="data:,"),  # or a browser would ask the server for one
        element("title", f"qfmc: {title}"),
        element("style", Markup(_STYLE)),
    )
    main = element("main", element("h1", title), parts, element("footer", f"qfmc {qfmc.__version__}"))
    return f"<!doctype html>\n{element('html', head, element('body', main), lang='en')}\n"


def section(name: str, heading: str, *parts: Child) -> Markup:
    """A headed part of a page, which `#name` links to."""
    return Markup(element("section", element("h2", heading), parts, id=name) + "\n")


def figures(values: Mapping[str, int]) -> Markup:
    """A row of cards, each with a name and a number."""
    cards = (element("div", element("dt", name), element("dd", f"{n:,}")) for name, n in values.items())
    return element("dl", cards)


def table(headings: Sequence[str], rows: Iterable[Sequence[Child | int]]) -> Markup:
    """A table that scrolls sideways when the page is too narrow."""

    def cell(value: Child | int) -> Markup:
        return element("td", f"{value:,}" if isinstance(value, int) else value)

    head = element("thead", element("tr", (element("th", heading) for heading in headings)))
    body = element("tbody", (element("tr", map(cell, row)) for row in rows))
    return element("div", element("table", head, body), class_="scroll")


def itemset(names: Sequence[str], items: Iterable[int]) -> str:
    """The names of `items`, quoted where they have commas of their own."""
    return as_list(names[item] for item in items)


def bar(share: float) -> Markup:
    """A bar that is filled to `share`, from 0 to 1."""
    return element("span", element("span", style=f"width: {share:.1%}"), class_="bar")


def framed(svg: Markup) -> Markup:
    """A picture, shrunk to the page while it stays legible and scrolled beyond that."""
    width = float(svg.partition('width="')[2].partition('"')[0])
    return element(
        "div", svg, class_="scroll fit" if width <= _FITS else "scroll", style=f"--own: {width:g}px"
    )


def area_chart(values: Numbers, x_name: str, y_name: str) -> Markup:
    """`values` against their positions. Where several share a step of the chart, it shows their greatest."""
    left, right, top, bottom = 78, _CHART_WIDTH - 36, 12, _CHART_HEIGHT - 44
    starts = np.unique(np.arange(_CHART_STEPS) * len(values) // _CHART_STEPS)
    peaks, most = np.maximum.reduceat(values, starts), 1.05 * int(values.max())

    def x(position: float) -> float:
        return left + (right - left) * position / len(values)

    def y(value: float) -> float:
        return bottom - (bottom - top) * value / most

    steps = "".join(f"H{x(start):.1f}V{y(peak):.1f}" for start, peak in zip(starts, peaks, strict=True))
    outline = f"M{left} {bottom}{steps}H{right}V{bottom}"
    parts = []
    for tick in _ticks(most, 5):
        parts.append(element("path", d=f"M{left} {y(tick):.1f}H{right}", stroke="#eaecf0" if tick else FAINT))
        parts.append(element("text", f"{tick:,}", x=left - 8, y=y(tick) + 4, text_anchor="end"))
    for tick in _ticks(len(values), 10):
        parts.append(element("path", d=f"M{x(tick):.1f} {bottom}v5", stroke=FAINT))
        parts.append(element("text", f"{tick:,}", x=x(tick), y=bottom + 19))
    parts += [
        element("path", d=outline, fill=ACCENT, fill_opacity="0.14", stroke=ACCENT, stroke_width=1.5),
        element("text", x_name, x=(left + right) / 2, y=_CHART_HEIGHT - 5),
        element("text", y_name, transform=f"translate(12 {(top + bottom) // 2}) rotate(-90)"),
    ]
    title = f"{y_name} by {x_name}"
    return framed(
        picture(_CHART_WIDTH, _CHART_HEIGHT, title, parts, font_size=12, fill=MUTED, text_anchor="middle")
    )


def _ticks(most: float, count: int) -> range:
    """Round numbers from 0 up to `most`, in at most `count` steps."""
    power = 10 ** int(log10(max(1, most / count)))
    return range(0, int(most) + 1, next(n * power for n in (1, 2, 5, 10) if n * power * count >= most))
