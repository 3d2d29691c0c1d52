"""The verifier: it runs a circuit beside its program, and asks `qfmc.proofs` where the inputs are too many."""
