"""NumPy arrays, named for what they hold."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Qubits: TypeAlias = NDArray[np.int32]
"""Qubit numbers. Where they spell a number, the least significant comes first."""
Words: TypeAlias = NDArray[np.uint64]
"""Bits packed 64 to a word: bit j of a row is bit j % 64 of its word j // 64."""
BitMatrix: TypeAlias = NDArray[np.uint8]
"""0s and 1s, a byte each."""
Mask: TypeAlias = NDArray[np.bool_]
"""A yes or no for each entry of another array."""
Indices: TypeAlias = NDArray[np.signedinteger[Any]]
"""Positions in another array: of rows, columns, items, candidates or gates."""
Numbers: TypeAlias = NDArray[np.signedinteger[Any]]
"""Whole numbers: counts, weights, supports, exponents or the values of a register."""
Layers: TypeAlias = NDArray[np.int64]
"""Times, counted in layers of gates."""
Codes: TypeAlias = NDArray[np.uint8]
"""Small codes, such as the `Op` of each gate or the bytes of a text."""
Reals: TypeAlias = NDArray[np.float64]
"""Angles in radians, or chances."""
Amplitudes: TypeAlias = NDArray[np.complex128]
"""A complex amplitude for each basis state."""
Cells: TypeAlias = NDArray[Any]
"""Values as the user's table holds them, of any type: flags, numbers, text or objects."""
