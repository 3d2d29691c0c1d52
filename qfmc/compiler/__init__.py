"""From any program to its circuit. It knows nothing of itemsets.

`options` holds the user's choices and turns them into a pipeline of passes. `driver` runs that pipeline and places the
circuit on a device. `result` is what comes back: the circuit, with the ways to emit, verify and report on it.
"""
