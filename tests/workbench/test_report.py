import re
import shutil
from dataclasses import replace

import pytest

import qfmc
from qfmc.ir import Gates, Loop, Op
from qfmc.workbench import draw, html_report
from qfmc.workbench.pictures import circuit_report

QUIET = [
    "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
    "--disable-component-update", "--disable-sync",
]  # fmt: skip


@pytest.fixture(scope="module")
def browser():
    api = pytest.importorskip("playwright.sync_api")
    path = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)
    if path is None:
        pytest.skip("no Chromium on PATH; install it to test the report in a browser")
    with api.sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=QUIET)


@pytest.fixture
def visit(browser, tmp_path):
    """Opens text as a file. The test fails if that loads anything else, logs an error or opens a dialog."""
    tab, events = browser.new_page(), []
    for event in "dialog", "console", "pageerror":
        tab.on(event, lambda what: events.append(what))
    tab.on("request", lambda request: request.is_navigation_request() or events.append(request))

    def show(text, name="report.html"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        tab.goto((tmp_path / name).as_uri())
        return tab

    yield show
    tab.close()
    assert events == []


@pytest.fixture(scope="module")
def oracle():
    return qfmc.compile("example:shop", circuit="oracle", measure_passes=True)


def column(tab, section, number):
    return tab.locator(f"#{section} td:nth-child({number})").all_inner_texts()


def numbers(texts):
    return [int(re.match("[0-9,]+", text)[0].replace(",", "")) for text in texts]


def test_the_page_of_a_circuit(visit, oracle):
    tab = visit(html_report(oracle))
    assert numbers(tab.locator("dd").all_inner_texts())[:2] == [oracle.cost.qubits, oracle.cost.depth]
    assert str(oracle.verify()) in tab.inner_text("#verdict")
    assert tab.locator("#diagram svg").first.locator(".block").count() == 13
    assert column(tab, "passes", 1) == [step.name for step in oracle.outcome.steps]
    assert numbers(column(tab, "passes", 3)) == [step.cost.depth for step in oracle.outcome.steps]
    assert sum(numbers(column(tab, "critical-path", 2))) == oracle.cost.depth
    assert tab.locator("#live-qubits path").last.bounding_box()["height"] > 100
    for width in 1280, 390:
        tab.set_viewport_size({"width": width, "height": 800})
        assert tab.evaluate("document.documentElement.scrollWidth") <= width


def test_the_page_of_a_mining_run(visit):
    result = qfmc.mine("example:paper")
    tab = visit(html_report(result))
    assert numbers(column(tab, "levels", 3)) == [level.candidates for level in result.levels]
    assert numbers(column(tab, "levels", 8)) == [level.calls.total for level in result.levels]
    assert column(tab, "itemsets", 1)[0] == "B, E"


def test_names_stay_text(visit, hostile_names):
    data = [hostile_names] * 2
    counted = qfmc.compile(data, circuit="count", item=hostile_names[1], precision=1)
    for result in qfmc.compile(data, 2, circuit="oracle"), qfmc.mine(data, 2), counted:
        tab = visit(html_report(result))
        assert tab.locator("script, img").count() == 0
        assert "</svg><img src=" in tab.inner_text("main")


def test_each_label_of_the_svg_is_inside_its_box(visit):
    tab = visit(draw("example:tic-tac-toe", circuit="search", iterations=12).svg(), "search.svg")
    margins = tab.evaluate(
        """[...document.querySelectorAll('.block rect')].flatMap(rect =>
            [...rect.parentNode.querySelectorAll('text')].map(text =>
                rect.getBBox().width - text.getBBox().width))"""
    )
    assert len(margins) > 13
    assert min(margins) > 0


def test_a_wrong_circuit_is_reported_as_wrong(oracle):
    flip = Gates.of(Op.X, oracle.circuit.registers["flag"])
    page = html_report(replace(oracle, circuit=replace(oracle.circuit, body=(*oracle.circuit.body, flip))))
    assert "Failed:" in page
    assert "Passed:" not in page


def test_parts_that_are_too_large_or_unmeasured_say_so():
    compiled = qfmc.compile("example:shop")
    times = circuit_report.VERIFIED_WORK // compiled.circuit.length
    vast = replace(compiled.circuit, body=(Loop(compiled.circuit.body, times),))
    vars(vast)["cost"] = compiled.cost  # counting it would take minutes
    page = html_report(replace(compiled, circuit=vast))
    assert page.count("Left out: the circuit has") == 2
    assert "Not verified:" in page
    assert "measure_passes=True" in page


@pytest.mark.parametrize(
    "arguments",
    [
        ("compile",),
        ("compile", "--iterations", 0, "--gate-set", "clifford+t"),
        ("compile", "--circuit", "check", "--candidate", "bread,milk", "--device", "ionq-forte"),
        ("mine", "example:shop"),
        ("mine", "example:shop", "--min-support", 8),
    ],
)
def test_commands_write_the_same_self_contained_page_each_time(cli, tmp_path, arguments):
    pages = []
    for name in "a.html", "b.html":
        status, _, said = cli(*arguments, "--report", tmp_path / name)
        assert status == 0, said
        pages.append((tmp_path / name).read_text(encoding="utf-8"))
    assert pages[0] == pages[1]
    assert not re.search("<script|src=|url\\(|@import|Failed:", pages[0])


def test_anything_else_is_refused():
    with pytest.raises(qfmc.InputError, match="give the result of"):
        html_report("example:shop")
