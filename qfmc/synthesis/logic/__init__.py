"""Plain gates, swaps, and gates with many controls.

`gate`, `bitwise_and`, `swap` and `flag` have the lowerings of those blocks. `many_controls` has the ANDs on few clean
qubits, which the narrow lowerings of other blocks use too.
"""
