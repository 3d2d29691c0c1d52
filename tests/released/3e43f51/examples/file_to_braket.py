"""From a file of baskets to frequent pairs, on Braket's local simulator. Needs the `braket` extra."""

from pathlib import Path

from braket.devices import LocalSimulator

import qfmc

baskets = qfmc.read(Path(__file__).with_name("baskets.csv"))
print(baskets.description)

search = qfmc.compile(baskets, min_support=3, max_qubits=14)
print(search.summary())

result = LocalSimulator().run(search.emit("braket"), shots=200).result()
for itemset, shots in search.decode(result).items():
    print(f"{shots:4} shots  {' and '.join(itemset)}")
