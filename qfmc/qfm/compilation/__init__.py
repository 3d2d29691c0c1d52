"""From a database to one circuit.

`driver` takes the `options`, has `source_program` write the blocks, runs the passes, and gives the `result`.
"""
