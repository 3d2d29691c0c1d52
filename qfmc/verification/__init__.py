"""The verifier: it checks a circuit, or a rewritten program, against the meaning of a program's blocks.

verifier     chooses between running every input, a proof by `qfmc.proofs`, and samples
trials       runs the two on the same inputs, and describes the first failure
differences  compares their final states, perhaps without the garbage
verdict      the result, and its text
"""
