"""`qfmc estimate`."""

import qfmc
from qfmc.cli import console, ignored, inputs
from qfmc.cli import options as shared
from qfmc.cli.destinations import check_destinations
from qfmc.cli.options import option

_MACHINE = [
    option(
        "qubit_model", str, "qubit_gate_ns_e3", "qubit_gate_ns_e3, _ns_e4, _us_e3 or _us_e4.", metavar="NAME"
    ),
    option(
        "error_budget",
        float,
        1e-3,
        "The chance that error correction may fail in the whole run.",
        metavar="P",
    ),
    option("layer_seconds", float, 25e-9, "The time of a layer in the gate-duration estimate.", metavar="S"),
]
"""The options that describe the future machine."""


@shared.with_groups(
    machine=_MACHINE,
    kind=shared.CIRCUIT,
    mining=shared.MINING,
    tuning=shared.TUNING,
    gates=shared.GATES,
    reading=shared.READING,
)
def estimate_command(
    data: shared.DataOrProgram,
    min_support: shared.MinSupport = None,
    as_json: shared.AsJson = False,
    output: shared.Output = None,
    clean: shared.Clean = None,
    seed: shared.Seed = 0,
    *,
    machine: shared.Chosen,
    kind: shared.Chosen,
    mining: shared.Chosen,
    tuning: shared.Chosen,
    gates: shared.Chosen,
    reading: shared.Chosen,
) -> None:
    """Estimate qubits and run time, beside a classical miner's measured time, and the break-even.

    It covers a whole mining run or, if an option such as --circuit or --level describes one, a single circuit.
    For a program or an imported circuit, it covers one shot, and there is no classical miner to compare with.
    """
    from qfmc.qfm.mining.itemset_text import choose_format

    check_destinations([data], output)
    as_json = as_json or choose_format(None, output, ("table", "json")) == "json"
    subject: qfmc.Compiled | qfmc.CompiledProgram | qfmc.Itemsets
    is_program = inputs.is_program(data, min_support or kind["min_utility"])
    ignored.without_effect("on data, only on an imported circuit", [] if is_program else ["clean"])
    if is_program:
        ignored.without_effect("on a program, only on data", "min_support", "seed", kind, mining, reading)
        ignored.check_pipeline(tuning)
        program = inputs.read_program(data, clean)
        with console.working("optimizing"):
            subject = qfmc.compile_program(program, **inputs.keywords(tuning, gates))
    elif (
        inputs.keywords(kind, gates).keys()
        - {"min_utility", "max_candidates", "transaction_ratio", "uncompute"}
        or gates["uncompute"] != "unitary"
    ):
        ignored.without_effect("on a single circuit, only on a whole mining run", mining)
        ignored.check_seed(inputs.keywords(kind))
        subject = inputs.compile_data(
            data, min_support, reading, seed=seed, **inputs.keywords(kind, tuning, gates)
        )
    else:
        options = inputs.keywords(kind, mining, tuning)
        subject = inputs.mine_data(
            data, min_support, reading, engine="blocks", circuit_costs=True, seed=seed, **options
        )
    estimate = qfmc.estimate(subject, **machine)
    console.deliver(console.as_json(estimate.as_dict()) if as_json else [f"{estimate}\n"], output)
    console.say()
