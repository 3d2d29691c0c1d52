"""Quantum Frequent-itemset Mining: its stages as IR, the level loop, and what users call.

`api` reads the data once and hands a database and one value of options to `compilation` or to `mining`. Both build on
`circuits`. `pruning` and `listing` are the classical halves of the two quantum stages, and see measurements alone;
`ending` is the list of shots that ends a listing. `decoding` turns a circuit's counts back into itemsets.
"""
