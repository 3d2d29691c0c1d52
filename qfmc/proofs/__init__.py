"""Prove that a circuit does what a program says, on every input at once. `qfmc.passes.verify` is the way in.

Both become formulas (`running`, `paths`), whose differences must be false (`prover`). Decision diagrams
(`diagrams`) try the whole; then a SAT solver (`solver`) merges the equal parts, block by block (`sweeping`).
Before that, two lists of gates are tried by their matrices (`lockstep`), which suits what a transpiler has rewritten.
"""
