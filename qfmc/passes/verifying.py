"""`qfmc.verify`: the verifier, for a program, a circuit or a result on either side."""

from collections.abc import Callable
from types import EllipsisType

from qfmc.cluster import Mapper, serially
from qfmc.ir.forms import Code, as_circuit, as_program, as_runnable
from qfmc.verification import verifier
from qfmc.verification.verdict import Verdict


def verify(
    program: Code,
    candidate: Code | EllipsisType = ...,  # not None, which a pipeline that never lowers gives as its circuit
    *,
    samples: int = verifier.SAMPLES,
    seed: int = 0,
    mapper: Mapper = serially,
    proof_seconds: float = verifier.PROOF_SECONDS,
    progress: Callable[[str], None] | None = None,
    exact_phase: bool = False,
) -> Verdict:
    """Check that `candidate` does what `program` says: the same function and phases, with clean work qubits.

    The two may differ by a global phase, which the verdict then gives, unless `exact_phase` is set. If `program` has
    garbage, those outputs and all phases are left out.

    A result stands for its source program on the left, and for its gates on the right. Without `candidate`,
    `program` is checked against its own gates: a result's, or those that a program compiles to by default. A
    circuit alone has nothing to differ from, so only its work qubits can fail.

    Both are run on every basis state of the inputs and outputs if that is affordable, and else proved equal. A proof
    may take `proof_seconds`, and tells `progress` how far it is. Without one, the verdict rests on `samples`.
    """
    return verifier.verify(
        as_program(program),
        as_circuit(program) if candidate is ... else as_runnable(candidate),
        samples=samples,
        seed=seed,
        mapper=mapper,
        proof_seconds=proof_seconds,
        progress=progress,
        exact_phase=exact_phase,
    )
