"""The tally: pick one or two rows of a table, and count what they hold. QFM's whole oracle is one tally.

Every lowering of it has the same three stages, each with one file:

    select   from the address to qubits that say which rows are meant       select.py
    load     from those qubits to the rows' entries, a column to a qubit    load.py
    count    from the columns to their weighted sum, or its comparison      count.py says which sum

They differ in how many columns have a qubit at one time. `whole` loads them all, `in_rounds` and `streamed` a few in
each round, and `by_phases` none: it turns a counter by each column where it lies.

The formulas in this folder have S rows, C pairs of rows, and n *digits*, a digit being one power of two in the weight
of one column. No construction here combines the two rows of a pair; that is left to the circuit.
But the passes before it have merged equal columns, which on a small table can leave a pair's count as one weight.
"""
