"""`qfmc verify`."""

from dataclasses import replace
from typing import Annotated

import typer

import qfmc
from qfmc.cli import console, ignored, inputs
from qfmc.cli import options as shared


@shared.with_groups(kind=shared.CIRCUIT, tuning=shared.TUNING, gates=shared.GATES, reading=shared.READING)
def verify_command(
    source: shared.DataOrIr = None,
    min_support: shared.MinSupport = None,
    against: Annotated[
        str | None,
        typer.Option(
            metavar="FILE",
            help="Check this IR text or circuit, such as the output of opt, in place of compiling.",
        ),
    ] = None,
    samples: Annotated[
        int, typer.Option(metavar="N", help="How many inputs to try if not all can be.")
    ] = 4096,
    require_proof: Annotated[
        bool, typer.Option("--require-proof", help="Exit with status 1 if the verdict is only sampled.")
    ] = False,
    proof_seconds: Annotated[float, typer.Option(metavar="S", help="The time limit of a proof.")] = 30.0,
    exact_phase: Annotated[
        bool, typer.Option("--exact-phase", help="Fail if the two differ by a global phase.")
    ] = False,
    ignore_measurements: Annotated[
        bool, typer.Option("--ignore-measurements", help="Compare the gates alone, whatever each measures.")
    ] = False,
    clean: shared.Clean = None,
    garbage: Annotated[
        str | None,
        typer.Option(
            metavar="QUBITS",
            help="An imported circuit's outputs to leave out, with all phases: 3,8-11, or declared.",
        ),
    ] = None,
    verify_each: shared.VerifyEach = False,
    scheduler: shared.Scheduler = None,
    seed: shared.Seed = 0,
    *,
    kind: shared.Chosen,
    tuning: shared.Chosen,
    gates: shared.Chosen,
    reading: shared.Chosen,
) -> None:
    """Check the compiled gates against the blocks: function, phase and clean work qubits.

    For data, the default circuit is the oracle.
    """
    from qfmc import cluster, passes
    from qfmc.ir import Circuit, Program

    if source == against == "-":
        raise qfmc.InputError("standard input can give only one of the source and --against")
    options = inputs.keywords(tuning, gates)
    if against is not None:
        ignored.without_effect("with --against, since nothing is compiled", tuning, gates, "verify_each")
    candidate: Program | Circuit
    is_program = inputs.is_program(source, min_support or kind["min_utility"])
    if source is not None and is_program:
        ignored.without_effect("on IR text, only on data", "min_support", kind, reading)
        ignored.check_pipeline(tuning)
        candidate = program = inputs.read_program(source, clean, garbage=garbage)
        if against is None:
            candidate = passes.optimize(program, verify_each=verify_each, **options)
    elif against is not None:
        candidate = program = inputs.program_of_data(
            source, min_support, reading, seed=seed, **{"circuit": "oracle", **inputs.keywords(kind)}
        )
    else:
        options = {"circuit": "oracle", **inputs.keywords(kind), **options}
        compiled = inputs.compile_data(
            source, min_support, reading, verify_each=verify_each, seed=seed, **options
        )
        program, candidate = compiled.source_program, compiled.circuit
    ignored.without_effect("on data, only on an imported circuit", [] if is_program else ["clean", "garbage"])
    if against is None:
        ignored.without_effect("without --against", "ignore_measurements")
    elif ignore_measurements:
        program = replace(program, measured=())
        candidate = replace(inputs.read_program(against, like=program), measured=())
    else:
        candidate = inputs.read_program(against, like=program)
    with cluster.connect(scheduler) as mapper, console.working("verifying") as show:
        verdict = passes.verify(
            program,
            candidate,
            samples=samples,
            seed=seed,
            mapper=mapper,
            proof_seconds=proof_seconds,
            progress=show,
            exact_phase=exact_phase,
        )
    if verdict.garbage:
        ignored.without_effect("where garbage is left out, since no phase is compared", "exact_phase")
    if verdict.exhaustive:
        ignored.without_effect("here, since every input was tried", "samples", "proof_seconds")
        ignored.check_seed(inputs.keywords(kind))
    if isinstance(candidate, Circuit):
        console.say(candidate.summary())
    console.deliver([f"{verdict.require(proof=require_proof)}\n"])
