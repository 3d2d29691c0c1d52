"""From a database to one circuit.

`driver` takes the `options`, has `source_program` write the blocks, runs the passes, and gives the `result`.
For `--fit`, `fitting` first has it compile ever larger `samples`, until one is past the `capacity` of what runs it.
"""
