"""What compiling gives: a circuit, with the ways to emit, write, verify and report on it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

from qfmc import backends, cluster
from qfmc.backends.devices import Assessment, Placed, assess
from qfmc.errors import InputError
from qfmc.files import PathLike, unpacked_name, write_text
from qfmc.ir import Circuit, Cost, Program, lift
from qfmc.ir.forms import Result
from qfmc.passes import Outcome, Verdict, critical_path, verify
from qfmc.verification.verifier import PROOF_SECONDS, SAMPLES

DEFAULT_SHOTS = 1000
"""Enough to read a share to about three points, and within every built-in device's limits."""
REPORT_VERSION = 1
"""Of the report on a program; it rises when a key changes its meaning."""
_ROOMY = 3
"""So many times a circuit's qubits hold the shallowest lowering of any block that is raised in it."""
_QUICK_GATES = 2000
"""A longer circuit takes seconds to compile, and is not compiled twice for the sake of a note."""
_WORTH_SAYING = 0.9
"""Spare qubits are mentioned if they leave at most this share of the depth."""
_TARGETS_BY_SUFFIX = {".qpy": "qiskit", ".json": "cirq", ".py": "qiskit", ".ir": "ir"}
"""Three SDKs write `.py`, and Qiskit has the most users. `.qasm` is left out, as its dialect follows the device."""


def target_by_suffix(path: PathLike) -> str | None:
    """The target that a file's suffix implies, if it implies one. A last suffix such as `.gz` is skipped."""
    return _TARGETS_BY_SUFFIX.get(unpacked_name(path).suffix.lower())


class Finished(Result):
    """A circuit with the program that it came from, the record of its passes, and perhaps its place on a device.

    All that a result can do for any program is here. A subclass holds the fields. One that knows what its circuit
    is for says so by extending `summary`, `notes`, `size_advice`, `_heading` and `_comments`.
    """

    outcome: Outcome
    placed: Placed | None

    @property
    def cost(self) -> Cost:
        """The circuit's qubits, depth and gate counts, before any routing."""
        return self.circuit.cost

    @property
    def registers(self) -> dict[str, list[int]]:
        """The qubits of each input and output before any routing, least significant first."""
        return {name: list(qubits) for name, qubits in self.circuit.registers.items()}

    @property
    def default_target(self) -> str:
        """The target when none is named: OpenQASM 3, or the first that the device takes."""
        return "qasm3" if self.placed is None else self.placed.targets[0]

    def emit(self, target: str) -> Any:
        """The SDK's own circuit object; a string for `qasm3` and `qasm2`, and a `Program` for `ir`."""
        if target == "ir":
            return self._as_ir()
        return backends.emit(self, target)

    def source(self, target: str) -> Iterator[str]:
        """The text for `target`, in pieces, made without its SDK. Comments at its top say what the circuit is."""
        if target == "ir":
            return iter([str(self._as_ir())])
        return backends.source(self, target, self._comments())

    def write(self, path: PathLike, target: str | None = None) -> None:
        """Write atomically, for `target`, or else the one that the suffix implies, or else `default_target`.

        `.qpy` and `.json` are Qiskit's and Cirq's own formats; any other file gets the text of `source`.
        """
        target = target or target_by_suffix(path) or self.default_target
        if target == "ir":
            write_text(path, self.source(target))
        else:
            backends.write(self, path, target, self._comments())

    def verify(
        self,
        *,
        samples: int = SAMPLES,
        seed: int = 0,
        scheduler: Any = None,
        proof_seconds: float = PROOF_SECONDS,
    ) -> Verdict:
        """Check the gates, before any routing, against the program before any pass."""
        with cluster.connect(scheduler) as mapper:
            return verify(self, samples=samples, seed=seed, mapper=mapper, proof_seconds=proof_seconds)

    def critical_path(self) -> dict[str, int]:
        """The layers that each block takes on one longest path. They sum to the depth."""
        return critical_path(self)

    def assess(self, shots: int | None = None) -> Assessment:
        """The circuit against its device's limits, with the chance of an error-free shot and the price."""
        if self.placed is None:
            raise InputError("--shots and assess() describe a task on a device; give --device")
        least, most = self.placed.device.shots
        return assess(self.placed, max(least, min(most, DEFAULT_SHOTS)) if shots is None else shots)

    def accepted(self, shots: int | None = None) -> Assessment:
        """As `assess`, but a task that the device would reject is an error."""
        assessment = self.assess(shots)
        if assessment.fits:
            return assessment
        reasons = list(assessment.problems)
        if self.size_advice and not self.assess().fits:  # so it is not only the shots
            reasons.append(f"or {self.size_advice}")
        raise InputError(f"{assessment.device} would reject this task: {'; '.join(reasons)}")

    @property
    def size_advice(self) -> str | None:
        """What to do if the circuit is too large, beyond setting a budget. A program cannot be cut down."""
        return None

    def summary(self) -> str:
        """What the circuit costs, in a line."""
        return self.circuit.summary()

    def notes(self) -> list[str]:
        """What to know before running the circuit, a sentence each. A program alone gives nothing to say."""
        return []

    def report(self, shots: int | None = None) -> dict[str, Any]:
        """Everything about the circuit, as JSON values. It has no times, so the same input gives the same.

        With a device, it has the check and the price of a task of `shots` shots.
        """
        outcome = self.outcome
        report = {
            **self._heading(),
            "cost_model": self.circuit.gate_set,
            "cost": self.cost.as_dict(),
            "utilization": {
                "busy_share": round(self.cost.busy_share, 4),
                "least_depth": self.cost.least_depth,
            },
            "plan": str(outcome.plan),
            "plans": [{"block": str(block), "plan": str(plan)} for block, plan in outcome.plans.items()],
            "search": None if outcome.search is None else outcome.search.as_dict(),
            "passes": [step.as_dict() for step in outcome.steps],
            "raised": [{"name": block.caption().label, "block": str(block)} for block in outcome.raised],
            "registers": self.registers,
            "measured": list(self.circuit.measured),
        }
        if self.placed is not None:
            report["device"] = self.assess(shots).as_dict() | {
                "final_layout": list(self.placed.program.final),
                "measured": list(self.placed.program.measured),
                "all_qubits": self.placed.all_qubits,
                "sdk": self.placed.device.sdk,
            }
        return report

    def _as_ir(self) -> Program:
        """What the target `ir` gives: the gates, since the user has the blocks already."""
        return lift(self)

    def _heading(self) -> dict[str, Any]:
        """The first keys of the report, which say what was compiled."""
        return {"format_version": REPORT_VERSION, "kind": "program"}

    def _comments(self) -> list[str]:
        """The lines above emitted text. Routing moves the registers, so a placed circuit does not list them."""
        comments = [f"qfmc {self.summary()}"]
        if self.placed is None:
            for name, qubits in self.circuit.registers.items():
                comments.append(f"{name}: qubits {', '.join(map(str, qubits))}, least significant first")
        return comments

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.summary()}>"

    def _repr_html_(self) -> str:
        return self.cost._repr_html_()


@dataclass(frozen=True, eq=False, repr=False)
class CompiledProgram(Finished):
    """The result of compiling a program that was built or imported, ready to emit, verify and report on."""

    source_program: Program
    """The program as it was given."""
    circuit: Circuit
    outcome: Outcome
    """What each pass did, and the plan that was chosen."""
    placed: Placed | None = None
    """The circuit as the device takes it, if one was given."""
    within: Callable[[int], Circuit] | None = None
    """Compiles the same for a budget. Only a circuit from elsewhere that was given none has it."""

    @property
    def program(self) -> Program:
        """The blocks after the block passes."""
        return self.outcome.program

    def notes(self) -> list[str]:
        """What spare qubits would buy, if the circuit was held to its own. That compiles it once more."""
        if self.within is None:
            return []
        budget = _ROOMY * self.cost.qubits
        if self.circuit.length > _QUICK_GATES:
            return [f"spare qubits may make it shallower; try --max-qubits {budget}"]
        cost = self.within(budget).cost
        if cost.depth > _WORTH_SAYING * self.cost.depth or cost.qubits <= self.cost.qubits:
            return []
        return [f"--max-qubits {budget} would give depth {cost.depth:,}, on {cost.qubits:,} qubits"]
