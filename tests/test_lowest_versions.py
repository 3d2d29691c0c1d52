import pytest

from tests.lowest_versions import pin, requirements


def test_everything_that_users_install_states_a_minimum():
    pins = dict(pin(requirement).split("==") for requirement in requirements())
    assert {"numpy", "qiskit", "cirq-core", "pennylane", "amazon-braket-sdk", "qdk", "dask"} <= pins.keys()
    with pytest.raises(ValueError, match="no minimum"):
        pin("qdk")
