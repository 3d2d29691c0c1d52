"""Place gates in layers, letting a gate pass those that it commutes with.

A *layer* is a set of gates on distinct qubits, and a circuit's depth is its number of layers. Taken in order, a gate
must follow the last one on each of its qubits. But gates that all read a qubit, or all XOR into it, may come in any
order. So a gate need only follow the last one that acts on its qubit in another way, and can fill any gap after that.
"""

import numpy as np

from qfmc.arrays import Codes, Layers, Qubits
from qfmc.ir.gates import ERASING, Gates, Op
from qfmc.jit import kernel

DIAGONAL, FLIP, BARRIER = 1, 2, 3
"""What a gate can do to one of its qubits: read it or turn its phase, XOR into it, or anything else."""
TARGET_ACTION = np.full(len(Op), DIAGONAL, np.uint8)
"""How each op acts on its target. Controls are diagonal. Gates commute if, on every qubit that they share,
both are diagonal or both flip."""
TARGET_ACTION[[Op.X, Op.CX, Op.CCX]] = FLIP
TARGET_ACTION[[Op.H, Op.U, Op.UNAND, Op.CLEAN, *ERASING]] = BARRIER

_CLEAN = int(Op.CLEAN)
_WINDOW = 62
"""How many layers back a gate may look for a gap: one machine word of them."""


def in_layers(gates: Gates, ready: Layers) -> Gates:
    """`gates` sorted into their earliest free layers, given the layer after which each qubit is `ready`.

    On a network of CXs this is a greedy edge colouring. No gate lands later than it would have in order.
    """
    state = np.zeros((len(ready), 4), np.int64)
    state[:, 1] = state[:, 2] = ready
    keys = np.empty(len(gates), np.int64)
    _first_fit(gates.ops, gates.qubits, TARGET_ACTION, state, keys)
    short = keys.max(initial=0) < 1 << 16  # NumPy sorts 16-bit keys in linear time
    return gates[np.argsort(keys.astype(np.uint16) if short else keys, kind="stable")]


@kernel
def _first_fit(ops: Codes, qubits: Qubits, target_action: Codes, state: Layers, keys: Layers) -> None:
    """Give each gate the first layer that it may take and in which its qubits are free. `keys` gets twice that layer.

    `state` has four numbers for each qubit:

        0   the action of the latest gates on it, which commute with each other
        1   the layer that those gates must follow
        2   its last busy layer
        3   a mask whose bit k says that it is busy k + 1 layers after the layer in column 1

    A layer beyond the mask moves column 1 forward, which gives up the oldest gaps.
    """
    for i in range(len(ops)):
        layer = 0
        for k in range(3):
            q = qubits[i, k]
            if q >= 0:
                action = target_action[ops[i]] if k == 2 else DIAGONAL
                if action != state[q, 0] or action == BARRIER:
                    state[q, 0], state[q, 1], state[q, 3] = action, state[q, 2], 0
                layer = max(layer, state[q, 1])
        if ops[i] == _CLEAN:  # a claim takes no time, and sorts after the gates of its layer
            keys[i] = 2 * layer + 1
        else:
            busy = 0
            for k in range(3):
                q = qubits[i, k]
                if q >= 0 and layer - state[q, 1] < _WINDOW:
                    busy |= state[q, 3] >> (layer - state[q, 1])
            layer += 1
            while busy & 1:
                busy >>= 1
                layer += 1
            for k in range(3):
                q = qubits[i, k]
                if q >= 0:
                    slide = layer - state[q, 1] - _WINDOW
                    if slide > 0:
                        state[q, 1] += slide
                        state[q, 3] = state[q, 3] >> slide if slide < _WINDOW else 0
                    state[q, 3] |= 1 << (layer - state[q, 1] - 1)
                    state[q, 2] = max(state[q, 2], layer)
            keys[i] = 2 * layer
