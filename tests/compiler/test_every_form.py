"""Whatever takes a circuit takes a program, a circuit or a result alike, and refuses anything else clearly."""

import inspect
import re
from importlib import import_module

import pytest
from qiskit import QuantumCircuit

import qfmc
from qfmc import backends, passes, sim, workbench
from qfmc.backends import devices
from qfmc.ir import Circuit, Program, lift

BASKETS = [["a", "b"], ["a", "b", "c"], ["c"]]
FREQUENT = [True, False, False, False]
"""At a threshold of 2, of the candidates ab, ac and bc, and of one padded index."""
DEVICE = "ionq-forte"

PACKAGES = [
    *("qfmc", "qfmc.backends", "qfmc.backends.devices", "qfmc.backends.resources", "qfmc.data"),
    *("qfmc.ir", "qfmc.passes", "qfmc.sim", "qfmc.workbench"),
]
STEPS_OF_THE_COMPILER = {"BlockPass.run", "BlockPass.rivals", "GatePass.run"}
"""The compiler calls these with the one form that each works on."""


@pytest.fixture(scope="module")
def oracle():
    return qfmc.compile(BASKETS, 2, circuit="oracle", effort=1)


@pytest.fixture(scope="module")
def check():
    """It measures one bit, which is 1, as ab is frequent."""
    return qfmc.compile(BASKETS, 2, circuit="check", candidate="a,b", gate_set="toffoli", effort=1)


FORMS = {
    "program": lambda compiled: compiled.source_program,
    "circuit": lambda compiled: compiled.circuit,
    "CompiledProgram": lambda compiled: qfmc.compile_program(compiled.source_program, effort=1),
    "Compiled": lambda compiled: compiled,
}


class Given:
    """The oracle and the check in one form, and what a case needs to judge the answers."""

    def __init__(self, oracle, check, compiled):
        self.oracle, self.check, self.meaning = oracle, check, compiled.source_program
        self.text = compiled.emit("qasm2")
        b = qfmc.Builder()
        b.input("index", 2), b.output("flag")
        self.idle = b.build()

    def gates(self):
        """The gates that the oracle stands for."""
        code = self.oracle
        return passes.optimize(code) if isinstance(code, Program) else getattr(code, "circuit", code)

    def is_oracle(self, code):
        return sim.marks(code).tolist() == FREQUENT

    def is_its_text(self, text):
        return self.is_oracle(qfmc.load(text, like=self.meaning))


def written(given):
    backends.write(given.oracle, "oracle.qasm", "qasm2")
    return given.is_its_text("oracle.qasm")


def included(given):
    b = qfmc.Builder()
    b.include(given.oracle, index=b.input("index", 2), flag=b.output("flag"))
    return given.is_oracle(b.build())


def verified(given):
    same = [
        (given.oracle,),
        (given.oracle,) * 2,
        (given.meaning, given.oracle),
        (given.oracle, given.meaning),
    ]
    different = [(given.oracle, given.idle), (given.idle, given.oracle)]
    return all(qfmc.verify(*each).proved for each in same) and not any(
        qfmc.verify(*each) for each in different
    )


def placed(given):
    routed = devices.place(given.check, DEVICE).as_circuit()
    return sim.distribution(routed)[1] == pytest.approx(1)


def checked(given):
    runner = backends.runner("cirq", seed=0)
    runner.check(given.check)
    runner.max_qubits = 2
    with pytest.raises(qfmc.LimitError, match="holds 2"):
        runner.check(given.check)
    return runner.tasks == 0


def swept(given):
    (point,) = workbench.explore(given.oracle, max_qubits=40, effort=1, jobs=0)
    return point.proved and point.cost == qfmc.compile(given.oracle, max_qubits=40, effort=1).cost


def reported(given):
    page = workbench.html_report(given.oracle)
    return "Passed:" in page and f">{given.gates().cost.gates:,}<" in page and "None" not in page


CASES = {
    "Pipeline.run": lambda given: given.is_oracle(passes.Pipeline.parse("O1").run(given.oracle).circuit),
    "compile": lambda g: g.is_oracle(qfmc.compile(g.oracle, effort=1)),
    "compile_program": lambda g: g.is_oracle(qfmc.compile_program(g.oracle, effort=1)),
    "optimize": lambda g: type(made := passes.optimize(g.oracle, effort=1)) is Circuit and g.is_oracle(made),
    "verify": verified,
    "estimate": lambda g: qfmc.estimate(g.oracle).cost == g.gates().cost,
    "load": lambda g: g.is_oracle(qfmc.load(g.text, like=g.oracle)) and g.is_oracle(qfmc.load(g.oracle)),
    "lift": lambda g: lift(g.oracle) == lift(g.gates()) and g.is_oracle(lift(g.oracle)),
    "Builder.include": included,
    "critical_path": lambda g: sum(passes.critical_path(g.oracle).values()) == g.gates().cost.depth,
    "dependency_graph": lambda g: len(passes.dependency_graph(g.oracle)) == g.gates().cost.gates,
    "live_qubits": lambda g: len(passes.live_qubits(g.oracle)) == g.gates().cost.depth,
    "marks": lambda g: g.is_oracle(g.oracle),
    "evaluate": lambda g: [sim.evaluate(g.oracle, index=at)["flag"] for at in range(4)] == FREQUENT,
    "distribution": lambda g: sim.distribution(g.check) == pytest.approx({1: 1}),
    "emit": lambda g: g.is_its_text(backends.emit(g.oracle, "qiskit")),
    "source": lambda g: g.is_its_text("".join(backends.source(g.oracle, "qasm2"))),
    "write": written,
    "read_counts": lambda g: backends.read_counts({"1": 7, "0": 2}, g.check) == {1: 7, 0: 2},
    "Runner.check": checked,
    "Runner.run": lambda g: backends.runner("cirq", seed=0).run(g.check, 3).tolist() == [1, 1, 1],
    "Runner.run_all": lambda g: (
        [*map(list, backends.runner("cirq", seed=0).run_all([g.check], [2]))] == [[1, 1]]
    ),
    "place": placed,
    "draw": lambda g: all(name in workbench.draw(g.oracle).text() for name in ("index", "flag")),
    "explore": swept,
    "html_report": reported,
}
"""For each function, whether it gives the right answer."""
TAKE_ANYTHING = {"compile", "draw", "explore"}
"""They take data too, so their annotation is `Any`, and what is no circuit is read as transactions."""


@pytest.fixture(scope="module", params=FORMS)
def given(request, oracle, check):
    form = FORMS[request.param]
    return Given(form(oracle), form(check), oracle)


@pytest.mark.parametrize("function", CASES)
def test_every_form_gives_the_right_answer(function, given, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert CASES[function](given)


@pytest.mark.parametrize("function", sorted(CASES.keys() - TAKE_ANYTHING - {"load"}))
@pytest.mark.parametrize(
    "other", [None, "oracle.qasm", QuantumCircuit(1)], ids=lambda each: type(each).__name__
)
def test_anything_else_is_refused_with_the_fix(function, other, oracle, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(qfmc.InputError, match=r"qfmc\.load"):
        CASES[function](Given(other, other, oracle))
    assert not list(tmp_path.iterdir())


def public_functions():
    """Each public function and method, by its name in `CASES`."""
    for package in map(import_module, PACKAGES):
        for name in package.__all__:
            value = getattr(package, name)
            if inspect.isfunction(value):
                yield name, value
            elif inspect.isclass(value):
                methods = inspect.getmembers(value, inspect.isfunction)
                yield from ((f"{name}.{method}", each) for method, each in methods if method[0] != "_")


def test_no_function_that_takes_a_circuit_is_left_out():
    form = re.compile(r"\b(Program|Circuit|Code|Compiled|CompiledProgram|Finished)\b")
    taking = {
        name
        for name, function in public_functions()
        if any(form.search(str(each.annotation)) for each in inspect.signature(function).parameters.values())
    }
    assert taking - STEPS_OF_THE_COMPILER == CASES.keys() - TAKE_ANYTHING
