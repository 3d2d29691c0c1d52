"""The measurements behind docs/benchmarks.md and docs/paper.md.

`__main__`, `paper` and `reading` are the commands. The `harness` runs the `suites`, which apply `probes` and `peers`
to the `inputs`.
"""
