"""`qfmc.compile`, `run`, `mine` and `decode`: gather the keywords into one value, and read the data once."""

from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import fields
from typing import Any

from qfmc import backends
from qfmc.compiler.driver import compile_program
from qfmc.data import DEFAULT_EXAMPLE, ReadOptions, read
from qfmc.errors import InputError
from qfmc.files import PathLike
from qfmc.importing.loading import is_circuit
from qfmc.ir.forms import Code
from qfmc.passes.pipeline import Pipeline
from qfmc.qfm.arguments import MinSupport, for_utility, own_threshold, read_for, refuse_for_program
from qfmc.qfm.compilation.driver import compile_database
from qfmc.qfm.compilation.options import CircuitOptions, CompileOptions, Items
from qfmc.qfm.compilation.result import Compiled
from qfmc.qfm.decoding.driver import decode_values, matching, read_values
from qfmc.qfm.decoding.result import Decoded
from qfmc.qfm.decoding.saved_report import load_report
from qfmc.qfm.mining.driver import mine_database
from qfmc.qfm.mining.options import FAILURE_PROBABILITY, MAX_CANDIDATES, MiningOptions
from qfmc.qfm.mining.result import Itemsets
from qfmc.qfm.running.driver import run_database
from qfmc.qfm.running.result import Run


def compile(
    data: Any = None,
    min_support: MinSupport | None = None,
    *,
    min_utility: MinSupport | None = None,
    level: int | None = None,
    circuit: str = "search",
    iterations: int | str | None = None,
    exclude: Iterable[Items] = (),
    candidate: Items | None = None,
    item: Hashable | None = None,
    precision: int | None = None,
    optimization: int = 2,
    objective: str | None = None,
    max_qubits: int | None = None,
    passes: str | Pipeline | None = None,
    lowering: Mapping[str, str | int] | None = None,
    gate_set: str | None = None,
    uncompute: str = "unitary",
    device: Any = None,
    verbatim: bool = False,
    verify_each: bool = False,
    measure_passes: bool = False,
    max_candidates: int = MAX_CANDIDATES,
    transaction_ratio: float | None = None,
    seed: int = 0,
    progress: Callable[[str], None] | None = None,
    effort: int | None = None,
    merge: bool = True,
    fit: bool = False,
    **read_options: Any,
) -> Compiled | Any:  # not a union of the two results, on which a type checker would refuse `decode`
    """Compile the circuit for one level of mining `data`, or compile a program.

    Transactions give a `Compiled`; lower levels are mined first. Without data, a built-in example is compiled within
    16 qubits. A program, a circuit or a result gives a `CompiledProgram`, as `compile_program` does, and takes no
    option that is about data.

    The options are those of `qfmc compile`. `merge=False` is `--no-merge`, and `measure_passes` records the cost after
    each pass in `outcome.steps`. `fit` keeps as much of the data as the device, `max_qubits` or, without either, an
    SDK's simulator can run; the result's `notes()` say what that is.
    """
    which: dict[str, Any] = {
        "min_support": min_support,
        "min_utility": min_utility,
        "level": level,
        "circuit": circuit,
        "iterations": iterations,
        "exclude": exclude,
        "candidate": candidate,
        "item": item,
        "precision": precision,
        "max_candidates": max_candidates,
        "transaction_ratio": transaction_ratio,
        "fit": fit,
    }
    how: dict[str, Any] = {
        "optimization": optimization,
        "objective": objective,
        "max_qubits": max_qubits,
        "effort": effort,
        "passes": passes,
        "lowering": lowering or {},
        "merge": merge,
        "gate_set": gate_set,
        "uncompute": uncompute,
        "device": device,
        "verbatim": verbatim,
        "seed": seed,
        "verify_each": verify_each,
        "measure_passes": measure_passes,
    }
    if isinstance(data, Code):
        for name in read_options.keys() - {"options", *(field.name for field in fields(ReadOptions))}:
            raise TypeError(f"there is no option {name!r}")
        changed = [name for name, value in which.items() if value != getattr(CircuitOptions, name)]
        refuse_for_program([*changed, *read_options])
        return compile_program(data, **how)
    if is_circuit(data):
        raise InputError("this is a circuit, not transactions; compile what qfmc.load makes of it")
    default_data = data is None
    data = f"example:{DEFAULT_EXAMPLE}" if default_data else data
    which["min_support"] = own_threshold(data, min_support)
    options = CompileOptions(**which, **how, progress=progress, default_data=default_data)
    return compile_database(read_for(data, min_support, min_utility, read_options), options)


def mine(
    data: Any,
    min_support: MinSupport | None = None,
    *,
    min_utility: MinSupport | None = None,
    closed: bool = False,
    maximal: bool = False,
    max_size: int | None = None,
    engine: Any = "gates",
    transaction_ratio: float | None = None,
    seed: int = 0,
    variant: str = "qfm",
    boundary: str = "doubling",
    failure_probability: float = FAILURE_PROBABILITY,
    max_candidates: int | None = None,
    checkpoint: PathLike | None = None,
    optimization: int = 2,
    objective: str | None = None,
    max_qubits: int | None = None,
    passes: str | Pipeline | None = None,
    lowering: Mapping[str, str | int] | None = None,
    circuit_costs: bool = False,
    noise: str | float | backends.Noise | None = None,
    device: Any = None,
    max_tasks: int | None = None,
    allow_noise: bool = False,
    scheduler: Any = None,
    progress: Callable[[str], None] | None = None,
    effort: int | None = None,
    merge: bool = True,
    top: int | None = None,
    contains: Any = None,
    min_size: int | None = None,
    sort: str | None = None,
    **read_options: Any,
) -> Itemsets:
    """Find every itemset that at least `min_support` of the transactions contain, by running QFM's circuits.

    `top` asks for the so many best itemsets, with ties, and needs no threshold. `contains` is an item, or a list of
    items, that every itemset must have. `closed` or `maximal` keeps only such itemsets. `min_utility` mines a file in
    SPMF's utility format by utility, and `uncertain=True` mines items that have probabilities by expected support.

    `engine` is `gates`, `blocks`, the name of an SDK, or the user's own sampler or device. No listed itemset
    is ever false; without noise, the chance of missing any is at most `failure_probability`. The other
    options are those of `qfmc mine`. `circuit_costs` compiles circuits for the report even where the engine
    has no need of them, and `progress` is called with a line for each level. Before a device gets its first
    task, the expected tasks, shots and price go to `progress`, or without it to a `QfmcWarning`.
    """
    options = MiningOptions(
        min_support=own_threshold(data, min_support) if top is None or maximal else min_support,
        top=top,
        contains=contains,
        min_size=min_size,
        sort=sort,
        min_utility=min_utility,
        closed=closed,
        maximal=maximal,
        max_size=max_size,
        engine=engine,
        transaction_ratio=transaction_ratio,
        seed=seed,
        variant=variant,
        boundary=boundary,
        failure_probability=failure_probability,
        max_candidates=max_candidates,
        checkpoint=checkpoint,
        optimization=optimization,
        objective=objective,
        max_qubits=max_qubits,
        effort=effort,
        passes=passes,
        lowering=lowering or {},
        merge=merge,
        circuit_costs=circuit_costs,
        noise=noise,
        device=device,
        max_tasks=max_tasks,
        allow_noise=allow_noise,
        scheduler=scheduler,
        progress=progress,
    )
    return mine_database(read_for(data, min_support, min_utility, read_options), options)


def run(
    data: Any,
    min_support: MinSupport | None = None,
    *,
    min_utility: MinSupport | None = None,
    level: int | None = None,
    iterations: int | str = "auto",
    exclude: Iterable[Items] = (),
    engine: str | None = None,
    device: Any = None,
    fit: bool = False,
    shots: int | None = None,
    seed: int = 0,
    optimization: int = 2,
    objective: str | None = None,
    max_qubits: int | None = None,
    effort: int | None = None,
    passes: str | Pipeline | None = None,
    lowering: Mapping[str, str | int] | None = None,
    merge: bool = True,
    max_candidates: int = MAX_CANDIDATES,
    transaction_ratio: float | None = None,
    progress: Callable[[str], None] | None = None,
    **read_options: Any,
) -> Run:
    """Compile a search of `data`, simulate it, and list the itemsets that it measured, with their exact supports.

    It runs on qfmc's own simulator, on the local one of the SDK that `engine` names, or with the gates and noise of
    `device`. Nothing is ever submitted. `fit` keeps as much of the data as that can run, and there are 1,000 `shots`
    unless a number is given. The other options are those of `compile`.
    """
    if isinstance(data, Code) or is_circuit(data):
        raise InputError("this is a program or a circuit, not transactions; run it with qfmc.backends.runner")
    options = CompileOptions(
        min_support=own_threshold(data, min_support),
        min_utility=min_utility,
        level=level,
        iterations=iterations,
        exclude=exclude,
        device=device,
        fit=fit,
        seed=seed,
        optimization=optimization,
        objective=objective,
        max_qubits=max_qubits,
        effort=effort,
        passes=passes,
        lowering=lowering or {},
        merge=merge,
        max_candidates=max_candidates,
        transaction_ratio=transaction_ratio,
        progress=progress,
    )
    return run_database(read_for(data, min_support, min_utility, read_options), options, engine, shots)


def decode(
    result: Any,
    report: PathLike | Mapping[str, Any],
    data: Any = None,
    *,
    sdk: str | None = None,
    keys: str | None = None,
    transaction_ratio: float | None = None,
    seed: int | None = None,
    **read_options: Any,
) -> Decoded:
    """List what a circuit measured, from its `result` and the `report` that was saved when it was compiled.

    `result` is the path of a JSON file of counts or of a Braket task's results.json, or anything that
    `Compiled.decode` takes. With the `data` that was compiled, each itemset gets its exact support. The other
    options are those of `qfmc decode`.
    """
    saved = load_report(report)
    values = read_values(result, saved, sdk, keys)
    if data is not None:
        return decode_values(
            values,
            saved,
            matching(
                read(data, **for_utility(read_options, saved.given_min_utility)),
                saved,
                transaction_ratio,
                seed,
            ),
        )
    if read_options or transaction_ratio is not None or seed is not None:
        given = next(iter(read_options), "seed" if transaction_ratio is None else "transaction_ratio")
        raise InputError(f"--{given.replace('_', '-')} is about the data; give --data, or leave it out")
    return decode_values(values, saved, None)
