"""Raising: find, in plain gates, the blocks that they compute, so that the lowerings can make them shallow.

    rows       a program as a list of statements on numbered qubits
    toffolis   finds the Toffolis in Clifford+T, with `brackets` for their matrices
    windows    proposes sets of gates that may be a block, and brings each set together
    parts      divides the rows by those windows, and divides again the windows that are no block
    effects    works out exactly what a window does, as decision `diagrams`, and proves a replacement equal
    readings   guesses the blocks from those diagrams
    raiser     takes these steps in turn, and keeps a replacement only if it is cheaper

Nothing here knows how an adder or a many-control gate is spelled. Only what a window does counts.
"""
