"""OpenQASM 2 and 3, in the dialects that Qiskit, Cirq, PennyLane and Braket write.

    tokens        the words of the text, and the line of each
    expressions   angles and indices
    definitions   gates with parameters and modifiers, and how they come to steps
    library       the gates that need no definition, in each dialect
    registers     qubits and classical bits, and the operands that name them
    statements    the whole text as a list of actions, with its gates counted
    reading       from those to a `GateList`

qfmc has a reader of its own because the reference parser for OpenQASM 3 takes milliseconds for each gate, and the
importer that Qiskit builds on it departs from the specification in how it binds parameters and in the phase of U.
"""

from qfmc.importing.openqasm.reading import read_openqasm

__all__ = ["read_openqasm"]
