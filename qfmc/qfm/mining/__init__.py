"""From a database to its frequent itemsets.

`driver` takes the `options`, runs the `level_loop` on one of the `engines`, keeps a `checkpoint`, and gives the
`result`, which `itemset_text` writes out. On a device, a `dry_run` comes first. The loop gives each part of a level
to a `stage`, and tells of its `progress`. The result chooses its `patterns` and gives `rules`, both through a
`lattice`.
"""
