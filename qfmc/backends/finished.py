"""What every compiled circuit can do, whether it came from data or from a program."""

from typing import Any

from qfmc import cluster
from qfmc.backends.devices import Assessment, Placed, assess
from qfmc.errors import InputError
from qfmc.ir import Circuit, Cost, Program
from qfmc.passes import Outcome, Verdict, critical_path, verify
from qfmc.verification.verifier import PROOF_SECONDS, SAMPLES

DEFAULT_SHOTS = 1000
"""Enough to read a share to about three points, and within every built-in device's limits."""


class Finished:
    """A circuit with the program that it came from, and perhaps its place on a device."""

    source_program: Program
    circuit: Circuit
    outcome: Outcome
    placed: Placed | None

    @property
    def cost(self) -> Cost:
        """The circuit's qubits, depth and gate counts, before any routing."""
        return self.circuit.cost

    @property
    def default_target(self) -> str:
        """OpenQASM 3, or the first target that the device takes."""
        return "qasm3" if self.placed is None else self.placed.targets[0]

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
            return verify(
                self.source_program,
                self.circuit,
                samples=samples,
                seed=seed,
                mapper=mapper,
                proof_seconds=proof_seconds,
            )

    def critical_path(self) -> dict[str, int]:
        """The layers that each block takes on one longest path."""
        return critical_path(self.circuit)

    def assess(self, shots: int | None = None) -> Assessment:
        """The circuit against its device's limits, with the chance of an error-free shot and the price."""
        if self.placed is None:
            raise InputError("--shots and assess() describe a task on a device; give --device")
        least, most = self.placed.device.shots
        return assess(self.placed, max(least, min(most, DEFAULT_SHOTS)) if shots is None else shots)

    def _cost_report(self) -> dict[str, Any]:
        """The fields of a report that say what the circuit costs and how it was made."""
        return {
            "cost_model": self.circuit.gate_set,
            "cost": self.cost.as_dict(),
            "utilization": {
                "busy_share": round(self.cost.busy_share, 4),
                "least_depth": self.cost.least_depth,
            },
            "plan": str(self.outcome.plan),
            "plans": [{"block": str(block), "plan": str(plan)} for block, plan in self.outcome.plans.items()],
            "passes": [step.as_dict() for step in self.outcome.steps],
        }
