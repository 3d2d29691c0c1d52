"""Figures that qfmc did not produce: from the QFM paper (arXiv 2606.09209) and its authors' circuits."""

RATIOS = (30, 40, 50, 60, 70)
"""The percentages of the transactions in the paper's first sweep."""
SUPPORTS = (10, 20, 30, 40, 50)
"""The minimum supports, in percent, of its second."""

SECONDS_BY_RATIO = {
    "mushroom": ((2.09e-3, 9.56e-3, 0.06, 0.07, 0.07), (1.20, 5.10, 44.72, 57.56, 101.93)),
    "tic-tac-toe": ((3.47e-5, 4.77e-5, 6.63e-5, 8.82e-5, 1.12e-4), (5.88e-3, 0.01, 0.02, 0.04, 0.08)),
    "nursery": ((8.84e-5, 1.38e-4, 1.58e-4, 1.74e-4, 2.19e-4), (7.00e-3, 0.01, 0.01, 0.03, 0.05)),
    "car": ((2.49e-5, 3.18e-5, 3.81e-5, 4.69e-5, 5.27e-5), (2.58e-3, 7.06e-3, 0.01, 0.02, 0.02)),
}
"""The times of QFM, then of qARM."""
SECONDS_BY_SUPPORT = {
    "mushroom": ((0.12, 8.88e-3, 1.06e-3, 6.64e-4, 5.50e-4), (594.67, 47.23, 2.05, 0.40, 0.10)),
    "tic-tac-toe": ((1.70e-4, 5.41e-5, 4.52e-5, 3.69e-5, 3.69e-5), (0.16, 0.02, 9.80e-3, 2.31e-3, 1.39e-3)),
    "nursery": ((2.88e-4, 1.96e-4, 1.94e-4, 1.59e-4, 1.59e-4), (0.11, 0.02, 0.02, 0.01, 0.01)),
    "car": ((7.84e-5, 5.64e-5, 4.99e-5, 4.37e-5, 4.37e-5), (0.04, 0.01, 5.12e-3, 1.69e-3, 1.69e-3)),
}
"""As `SECONDS_BY_RATIO`, for each of `SUPPORTS`."""

RESOURCES = {"bike": (39, 1_460, 14_760), "skin": (43, 1_820, 13_720)}
"""QFM's qubits, depth and gates."""

CORRECT_UNDER_NOISE = {0.0: 1.0, 0.006: 0.997, 0.010: 0.990, 0.015: 0.927}
"""The share of right decisions at each two-qubit error."""

CHECK_CIRCUITS = {
    ("AB AB AB A AC AC", 1): (8, 201),
    ("AB AB AC AC BC BC", 2): (8, 178),
    ("AB AB AC AC A A B C", 2): (9, 424),
}
"""For transactions and a threshold, the qubits and CXs of the authors' released circuit for candidate AB,
once Qiskit has transpiled it to CX and U at optimization level 3."""
