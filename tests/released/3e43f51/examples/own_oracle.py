"""An oracle that is not about itemsets: which team of five can carry a vote?

The members' votes have different weights, and a team may have at most two members.
"""

from qfmc.ir import Builder
from qfmc.passes import optimize, verify
from qfmc.sim import distribution

MEMBERS = {"north": 7, "east": 2, "south": 6, "west": 3, "centre": 5}
MAJORITY = 12

b = Builder()
team = b.input("team", len(MEMBERS))
b.h(team)
with b.repeat(3):
    with b.within():
        wins = b.compare(b.popcount(team, weights=MEMBERS.values()), at_least=MAJORITY)
        small = b.compare(b.popcount(team), at_least=3)
        b.x(small)
    with b.apply():
        b.flag([wins, small])
    b.reflect(team)
b.measure(team)
program = b.build()

for objective in ("depth", "qubits"):
    circuit = optimize(program, objective=objective)
    print(f"{objective:>6}: {circuit.cost}; {verify(program, circuit).require()}")

for value, chance in distribution(circuit).items():
    if chance > 0.1:
        print(f"{chance:.0%}", [name for bit, name in enumerate(MEMBERS) if value >> bit & 1])
