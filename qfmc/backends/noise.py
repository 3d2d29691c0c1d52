"""A simple noise model for the Aer engine."""

from dataclasses import dataclass
from typing import Any

from qfmc.errors import InputError
from qfmc.extras import require

__all__ = ["DEFAULT_READOUT_ERROR", "Noise"]

DEFAULT_READOUT_ERROR = 0.005
"""Close to that of IonQ Forte, 0.45%."""


@dataclass(frozen=True)
class Noise:
    """Depolarizing noise after every CX, and an error on every measurement. One-qubit gates are exact."""

    two_qubit: float
    """The chance that a CX leaves its two qubits fully mixed: the parameter of Aer's `depolarizing_error`."""
    readout: float = DEFAULT_READOUT_ERROR
    """The chance that a measured bit is flipped."""

    def __post_init__(self) -> None:
        if not (0 <= self.two_qubit <= 1 and 0 <= self.readout <= 0.5):
            raise InputError(
                f"noise of {self.two_qubit} and {self.readout} is out of range; "
                "the two-qubit error is from 0 to 1, the readout error from 0 to 0.5"
            )

    @staticmethod
    def parse(text: str) -> "Noise":
        """Read `0.01` (the two-qubit error) or `0.01,0.02` (that and the readout error)."""
        parts = [part.strip() for part in text.split(",")]
        try:
            errors = [float(part.removesuffix("%")) / (100 if part.endswith("%") else 1) for part in parts]
        except ValueError:
            errors = []
        if not 1 <= len(errors) <= 2 or any(part.isdigit() and float(part) for part in parts[1:]):
            raise InputError(
                f"cannot read the noise {text!r}; give the two-qubit error, as in 0.01, "
                "or that and the readout error, as in 0.01,0.02"
            )
        return Noise(*errors)

    def model(self) -> Any:
        """The same as an Aer `NoiseModel`."""
        noise = require("qiskit_aer.noise", "qiskit")
        model, flip = noise.NoiseModel(), self.readout
        if self.two_qubit:
            model.add_all_qubit_quantum_error(noise.depolarizing_error(self.two_qubit, 2), ["cx"])
        if flip:
            model.add_all_qubit_readout_error(noise.ReadoutError([[1 - flip, flip], [flip, 1 - flip]]))
        return model

    def __str__(self) -> str:
        return f"two-qubit error {self.two_qubit:g}, readout error {self.readout:g}"
