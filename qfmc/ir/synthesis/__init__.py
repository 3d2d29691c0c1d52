"""Reversible constructions on numbered qubits: what the blocks' lowerings are built from."""
