"""`qfmc compile`."""

import qfmc
from qfmc.cli import delivery, ignored, inputs
from qfmc.cli import options as shared
from qfmc.cli.destinations import check_destinations


@shared.with_groups(
    placing=shared.PLACING,
    kind=[*shared.CIRCUIT, shared.FIT],
    tuning=shared.TUNING,
    gates=shared.GATES,
    shown=shared.VIEWS,
    reading=shared.READING,
)
def compile_command(
    data: shared.OptionalData = None,
    min_support: shared.MinSupport = None,
    target: shared.Target = None,
    output: shared.Output = None,
    report: shared.Report = None,
    shots: shared.Shots = None,
    verify_each: shared.VerifyEach = False,
    seed: shared.Seed = 0,
    *,
    placing: shared.Chosen,
    kind: shared.Chosen,
    tuning: shared.Chosen,
    gates: shared.Chosen,
    shown: shared.Chosen,
    reading: shared.Chosen,
) -> None:
    """Compile one level of mining to a circuit; by default, a search."""
    check_destinations([data, placing["device"]], output, report)
    if data != "-" and inputs.is_program(data, min_support):
        raise qfmc.InputError(f"{data} is a program or a circuit, not transactions; compile it with qfmc opt")
    ignored.check_seed(kind | placing)
    target = inputs.target_for(target, output)
    compiled = inputs.compile_data(
        data,
        min_support,
        reading,
        verify_each=verify_each,
        seed=seed,
        measure_passes=delivery.measures_passes(shown, report),
        **inputs.keywords(placing, kind, tuning, gates),
    )
    delivery.deliver(compiled, shown, target=target, output=output, report=report, shots=shots)
