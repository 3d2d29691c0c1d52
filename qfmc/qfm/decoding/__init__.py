"""From measured counts back to itemsets, long after the circuit was compiled.

`driver` reads the `saved_report` and the counts, and gives the `result`. `meaning` is what a value stands for,
and `kept` is the part of the data that a fitted search was compiled from.
"""
