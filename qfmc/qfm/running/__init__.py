"""From a database to measured itemsets in one step, on this machine.

`driver` compiles a search for one of the `simulators`, runs it there, and decodes the shots into the `result`.
"""
