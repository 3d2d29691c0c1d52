"""From a database to its frequent itemsets.

`driver` turns the `options` into a `question`, whose `scope` is the part of the data to search. It runs the
`level_loop` on one of the `engines`, keeps a `checkpoint`, and gives the `result`, which `itemset_text` writes out. On
a device, a `dry_run` comes first.

The loop mines `one_level` at a time, at thresholds that for the `top` itemsets it chooses itself. A level gives each of
its parts to a `stage`, and tells of its `progress`. The result chooses its `patterns`, with their `exact` figures, and
gives `rules`, both through a `lattice`.
"""
