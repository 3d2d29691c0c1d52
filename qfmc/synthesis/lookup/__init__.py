"""Table lookups (QROM), and the decode of a pair's index into its two rows.

A QROM, or quantum read-only memory, XORs the row at an address into a register, from a table that is known at compile
time. `load` and `decode` have the lowerings of those blocks, and the other files the constructions that they share with
the tally:

    unary          unary iteration: a QROM that visits one row at a time, on very few qubits
    select_lines   an address to a select line for each value, within a given number of clean qubits
    decoders       a pair's index to its two rows, with garbage
    parities       fewer CXs for a load from select lines, by what its columns have in common
"""
