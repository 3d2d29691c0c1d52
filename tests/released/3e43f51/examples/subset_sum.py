"""Subset sum: which parcels weigh exactly 21 kg together? Build the oracle, prove it, and search with it."""

from qfmc.ir import Builder
from qfmc.passes import optimize, verify
from qfmc.sim import distribution

PARCELS, WANTED = [3, 5, 6, 10, 13, 16], 21

b = Builder()
chosen = b.input("chosen", len(PARCELS))
with b.within():
    weight = b.work("weight", sum(PARCELS).bit_length())
    for is_chosen, parcel in zip(chosen, PARCELS, strict=True):
        with b.controlled(is_chosen):
            b.add_to(weight, parcel)
    exact = b.holds(weight, "==", WANTED)
with b.apply():
    b.flag(exact)
print(verify(oracle := b.build(), optimize(oracle, max_qubits=24)).require())

b = Builder()
b.h(chosen := b.input("chosen", len(PARCELS)))
with b.repeat(3):
    b.include(oracle, chosen=chosen)
    b.reflect(chosen)
b.measure(chosen)
likely = [value for value, chance in distribution(optimize(b.build(), max_qubits=24)).items() if chance > 0.1]
print([[parcel for bit, parcel in enumerate(PARCELS) if value >> bit & 1] for value in likely])
