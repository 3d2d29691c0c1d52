"""Which construction each block gets.

    candidates   the plans worth a thought, each with an estimate of its cost
    combining    the estimates of several blocks as one, and the Pareto set of those
    search       builds a short list of the candidates, and keeps the best circuit
    forecast     what the circuits built so far say of the others
    narrowest    the fewest qubits that any plan takes

Estimates only decide what is built. Every figure that is compared or reported is counted on a finished circuit.
"""
