"""The result of a verification: a `Verdict`, which has a `Failure` if the check did not pass.

A pass has one of three strengths. It is *exhaustive* if every input was run, *proved* if formulas showed it for every
input, and otherwise only *sampled*.
"""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from fractions import Fraction
from math import isclose, pi
from typing import Any

from qfmc.errors import VerificationError

_FINEST_FRACTION = 1024
"""An angle is shown as a fraction of pi if its denominator is at most this."""


def input_text(values: Mapping[str, int]) -> str:
    """The value of each register as a message gives it; in hexadecimal past 64 bits, where that reads better."""
    return ", ".join(f"{name}={value if value < 1 << 64 else hex(value)}" for name, value in values.items())


def angle_text(angle: float) -> str:
    """An angle such as `-3 pi/4`, or else in radians."""
    top, bottom = Fraction(angle / pi).limit_denominator(_FINEST_FRACTION).as_integer_ratio()
    if not isclose(angle, pi * top / bottom, rel_tol=1e-8):
        return f"{angle:.6g}"
    return {1: "", -1: "-"}.get(top, f"{top} ") + ("pi" if bottom == 1 else f"pi/{bottom}")


@dataclass(frozen=True)
class Failure:
    """One input on which the check fails."""

    kind: str
    """`function`, `phase`, `dirty` for a work qubit that is not |0> when it is released, or `measurement`."""
    input: dict[str, int]
    """The value of each input and output register at the start."""
    qubit: str | None
    """The qubit that is wrong, if one can be named. For a `measurement`, what is read wrongly."""
    block: str | None
    """The block to suspect, such as the last that wrote that qubit."""
    after_pass: str | None = None
    """The pass after which the check first failed, if each was checked."""
    remark: str | None = None
    """What else helps to find the cause."""

    def __str__(self) -> str:
        remark = f"; {self.remark}" if self.remark else ""
        if self.kind == "measurement":  # it shows on no one input
            text = f"the two measure different things: {self.qubit}{remark}"
            return f"{text} (at fault: pass {self.after_pass})" if self.after_pass else text
        problem = {
            "function": f"{self.qubit or 'the state'} has the wrong value",
            "phase": "the phase is wrong",
            "dirty": f"{self.qubit} is not |0> when it is released",
        }[self.kind]
        where = f"on input {input_text(self.input)}, " if self.input else ""
        blame = [f"block `{self.block}`"] if self.block else []
        if self.after_pass:
            blame.append(f"pass {self.after_pass}")
        return f"{where}{problem}" + (f" (at fault: {', '.join(blame)})" if blame else "") + remark


@dataclass(frozen=True)
class Verdict:
    """True if the function, the phase and every work qubit were right on each input that was covered.

    The phase is right if it differs by the same angle on all of them, which `global_phase` then gives.
    """

    exhaustive: bool
    """Whether every input was run."""
    inputs: int
    """How many inputs were run."""
    input_bits: int
    """The bits of the inputs and outputs that may start as 1. There are 2 to that power inputs in all."""
    failure: Failure | None = None
    proved: bool = False
    """Whether it passed on every input: by running them all, or by a proof on formulas."""
    obstacle: str | None = None
    """Why a verdict that passed is only sampled."""
    global_phase: float = 0.0
    """The candidate is the program times e^(i global_phase). No measurement can tell the two apart."""
    garbage: int = 0
    """How many outputs were left out as garbage. If any were, phases were not compared."""

    def __bool__(self) -> bool:
        return self.failure is None

    def after(self, name: str) -> "Verdict":
        """The same verdict, with the pass called `name` blamed for a failure."""
        return self if self.failure is None else replace(self, failure=replace(self.failure, after_pass=name))

    def require(self, proof: bool = False) -> "Verdict":
        """Raise `VerificationError` unless the check passed and, with `proof`, unless it is a proof."""
        if self.failure is not None:
            raise VerificationError(str(self))
        if proof and not self.proved:
            raise VerificationError(f"a proof is required, and there is {self}")
        return self

    def as_dict(self) -> dict[str, Any]:
        """As JSON values."""
        return {"passed": bool(self), **asdict(self)}

    def __str__(self) -> str:
        if self.failure is not None:
            return f"verification failed: {self.failure}"
        checked = "function, phase and clean work qubits"
        if self.garbage:
            checked = (
                f"function and clean work qubits, leaving out phases and {self.garbage:,} garbage output"
            )
            checked += "s" if self.garbage > 1 else ""
        elif self.global_phase:
            checked += f", up to a global phase of {angle_text(self.global_phase)}"
        if self.exhaustive:
            return f"verified {checked} (exhaustive: all {self.inputs:,} inputs)"
        if self.proved:
            return f"verified {checked} (proved: all 2^{self.input_bits} inputs)"
        return (
            f"no fault found in {checked} (sampled: {self.inputs:,} of 2^{self.input_bits} inputs; "
            f"not proved, as {self.obstacle})"
        )
