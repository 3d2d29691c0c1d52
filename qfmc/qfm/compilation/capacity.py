"""How large a search may be on whatever is to run it. `--fit` keeps as much data as that allows."""

from dataclasses import dataclass, replace
from math import log

from qfmc.backends.devices.assessment import NOISE_BELOW
from qfmc.backends.devices.noisy import noisy_work
from qfmc.backends.runners.engine import SIMULATOR_QUBITS
from qfmc.compiler.result import DEFAULT_SHOTS
from qfmc.ir import Cost
from qfmc.qfm.compilation.options import CompileOptions
from qfmc.qfm.compilation.result import Compiled

CLEAR_SIGNAL = 2 * NOISE_BELOW
"""The chance of an error-free shot that a sample aims for. In 1,000 shots it lifts a marked quarter of the indices
to 40% of the shots, which is ten standard errors above a blind guess."""
_QUICK_STATE_VECTOR = 1 << 31
"""So many updates of an amplitude take the slowest of the SDKs' simulators some ten seconds."""
_QUICK_NOISY = 1 << 32
"""The same for the simulation of a device's noise, whose amplitudes are half the size."""
_GATE_OVERHEAD = 1 << 16
"""Building one gate in an SDK and dispatching it takes as long as updating about this many amplitudes."""
_MOST_SAVED = 4
"""Placing cancels some gates, and one ZZ can do the work of two CXs, but over a quarter of them always stay."""


def state_vector_work(cost: Cost) -> int:
    """About how many amplitudes an SDK's simulator updates in a circuit: all of them, for every gate."""
    return cost.gates * max(1 << cost.qubits, _GATE_OVERHEAD)


def for_state_vector(options: CompileOptions) -> CompileOptions:
    """`options` within the qubits of an SDK's simulator.

    Each qubit doubles its time, so unless the user has set a budget or an objective, the circuit is the narrowest.
    """
    if options.max_qubits is not None:
        return replace(options, max_qubits=min(options.max_qubits, SIMULATOR_QUBITS))
    return replace(options, max_qubits=SIMULATOR_QUBITS, objective=options.objective or "qubits")


@dataclass(frozen=True)
class Capacity:
    """What a search must keep to, beyond the qubit budget, which the compiler keeps by itself."""

    name: str
    """What the search is fitted to, as a message calls it."""
    is_simulated: bool = False
    """Whether a state vector is to run it, which has to end in seconds."""
    least_chance: float = NOISE_BELOW
    """On a device, the chance of an error-free shot that counts as a signal."""

    def holds(self, search: Compiled) -> bool:
        """Whether `search` can run: a device accepts it and leaves a signal, and a simulation of it is quick."""
        if search.placed is None:
            return not self.is_simulated or state_vector_work(search.cost) <= _QUICK_STATE_VECTOR
        if self.is_simulated and noisy_work(search.placed, DEFAULT_SHOTS) > _QUICK_NOISY:
            return False
        check = search.assess()
        return check.fits and (
            check.error_free_chance is None or check.error_free_chance >= self.least_chance
        )

    def may_hold(self, cost: Cost, options: CompileOptions) -> bool:
        """Whether a circuit of this `cost` is worth placing on the device of `options`, which can take minutes."""
        assert options.chip is not None
        entangling = (cost.cx + cost.toffolis) / _MOST_SAVED
        return entangling * (options.chip.two_qubit_error or 0) <= -log(self.least_chance)
