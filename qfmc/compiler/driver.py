"""The one way from a program to a result: run the passes within the budget, and place the circuit on a device."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cache, partial
from typing import Any

from qfmc.backends.devices import Placed, place
from qfmc.backends.devices.placement import loss
from qfmc.compiler.options import Options
from qfmc.compiler.result import CompiledProgram
from qfmc.errors import BudgetError
from qfmc.ir import Circuit, Program
from qfmc.ir.forms import Code, as_program
from qfmc.ir.lifting import is_imported
from qfmc.ir.registers import whole_number
from qfmc.passes import Pipeline


def compile_program(
    program: Code,
    *,
    optimization: int = 2,
    objective: str | None = None,
    max_qubits: int | None = None,
    passes: str | Pipeline | None = None,
    lowering: Mapping[str, str | int] | None = None,
    gate_set: str | None = None,
    uncompute: str = "unitary",
    device: Any = None,
    verbatim: bool = False,
    seed: int = 0,
    verify_each: bool = False,
    measure_passes: bool = False,
    effort: int | None = None,
    merge: bool = True,
) -> CompiledProgram:
    """Optimize and lower a program from a `Builder` or from `load`. This is `qfmc.compile` without data.

    A circuit is optimized as a program of plain gates, and a result is compiled anew from its source program.
    For a `device`, the objective and the gate set are `cx` unless they are given, and its qubits are the budget.
    """
    options = Options(
        optimization=optimization,
        objective=objective,
        max_qubits=max_qubits,
        effort=effort,
        passes=passes,
        lowering=lowering or {},
        merge=merge,
        gate_set=gate_set,
        uncompute=uncompute,
        device=device,
        verbatim=verbatim,
        seed=seed,
        verify_each=verify_each,
        measure_passes=measure_passes,
    )
    return run(as_program(program), options)


def run(
    program: Program,
    options: Options,
    *,
    complete: Callable[[Circuit], Circuit] = lambda circuit: circuit,
    if_too_wide: str = "choose a larger device",
) -> CompiledProgram:
    """Take `program` through the pipeline of `options`, and place its circuit if they name a device.

    `complete` adds gates that the passes must not see, and that the device must run all the same.
    `if_too_wide` is the advice that ends the error when no circuit fits the device.
    """
    chip = options.chip

    @cache  # routing is slow, and the winner has been routed once already, to judge it
    def placed(circuit: Circuit) -> Placed:
        return place(complete(circuit), chip, options.verbatim, whole_number("--seed", options.seed))

    def loss_on_chip(circuit: Circuit) -> float:
        return loss(placed(circuit))

    # Routing adds CXs, so the fewest before it need not be the likeliest to run without an error. A user who
    # names another objective gets the best by that one.
    is_judged = chip is not None and options.chosen_objective == "cx"
    try:
        outcome = options.pipeline(program).run(
            program,
            measure=options.measure_passes,
            verify_each=options.verify_each,
            judge=loss_on_chip if is_judged else None,
        )
    except BudgetError as error:
        if chip is None or error.least <= chip.qubits:
            raise
        needs = f"{chip.name} has {chip.qubits} qubits and the narrowest circuit needs {error.least}"
        raise BudgetError(f"{needs}; {if_too_wide}", error.least) from None
    assert outcome.circuit is not None
    placement = None if chip is None else placed(outcome.circuit)
    is_free = options.budget is None and options.passes is None and options.objective in (None, "depth")
    within = partial(_within, program, options) if is_free and is_imported(program) else None
    return CompiledProgram(program, complete(outcome.circuit), outcome, placement, within)


def _within(program: Program, options: Options, budget: int) -> Circuit:
    """The circuit that `options` would give with a `budget`. Their warnings have been given once already."""
    circuit = replace(options, max_qubits=budget).pipeline(program).run(program, quiet=True).circuit
    assert circuit is not None
    return circuit
