"""No circuit is worse than a release's, in what it was compiled for. `costs.json` has that release's figures."""

import json

import numpy as np
import pytest

import qfmc
from qfmc.ir import parse
from qfmc.passes import optimize
from tests.released.releases import released

TOLERANCE = 0.02
"""The search builds a short list of plans, and may miss the best one by this share."""
CX_PER_TOFFOLI = 3
"""As `--objective cx` counts a Toffoli."""


def measure(objective, cost):
    """What `objective` minimizes, from a cost's figures by name."""
    if objective == "cx":
        return cost["cx"] + CX_PER_TOFFOLI * cost["toffolis"]
    return cost[{"depth": "depth", "toffoli": "toffolis", "qubits": "qubits"}[objective]]


def rows():
    """Each recorded compile once, with the least figure that any release had for it."""
    best = {}
    for path in released("costs.json"):
        for row in json.loads(path.read_text()):
            options = row["options"]
            objective = options.get("objective", "depth")
            key = json.dumps([row["name"], options], sort_keys=True)
            figure = measure(objective, row["cost"])
            if key not in best or figure < best[key].values[-1]:
                words = row["table"], row["name"], objective, options.get("max_qubits", "any")
                name = "-".join(map(str, words)).replace(" ", "_")
                best[key] = pytest.param(path.parent, row, objective, figure, id=name)
    return list(best.values())


def todays_cost(release, row, request):
    if "program" in row:
        return optimize(parse((release / "programs" / row["program"]).read_text()), **row["options"]).cost
    if "file" in row:
        data = request.getfixturevalue("public_data") / row["file"]
    elif "random" in row:
        transactions, items = row["random"]
        data = (np.random.default_rng(0).random((items, transactions)) < 0.5).T
    else:
        data = f"example:{row['example']}"
    return qfmc.compile(data, **row["options"]).cost


@pytest.mark.parametrize(("release", "row", "objective", "recorded"), rows())
def test_a_circuit_is_as_good_as_it_was(release, row, objective, recorded, request):
    cost = todays_cost(release, row, request)
    if "max_qubits" in row["options"]:
        assert cost.qubits <= row["options"]["max_qubits"]
    assert measure(objective, cost.as_dict()) <= (1 + TOLERANCE) * recorded, f"{cost}; it was {row['cost']}"
