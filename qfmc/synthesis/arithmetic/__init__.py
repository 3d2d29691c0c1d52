"""Adders, comparisons and weighted counts of bits.

Four files have the lowerings of the block of their name: `add`, `compare`, `relation` and `popcount`. The others have
the constructions that those share with the tally:

    full_adders   three bits of one weight to a sum bit and a carry
    carry_save    a tree of full adders: many weighted bits to one binary number, with garbage
    in_place      ripple-carry adders and increments, without garbage
    lookahead     an adder of logarithmic depth, without garbage
    counter       a count in batches, for when a whole tree is too wide
    phases        a count by rotations, with no Toffolis

A number's qubits are listed from the lowest bit up.
"""
