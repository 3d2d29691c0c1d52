from inspect import signature

import pytest

import qfmc
from qfmc.qfm.compilation.options import CompileOptions
from qfmc.qfm.mining.options import MiningOptions


@pytest.mark.parametrize(
    ("function", "options"), [(qfmc.compile, CompileOptions), (qfmc.mine, MiningOptions)]
)
def test_the_commands_and_the_functions_have_the_same_defaults(function, options):
    keywords = {name: each.default for name, each in signature(function).parameters.items()}
    del keywords["data"], keywords["read_options"]
    assert {name: getattr(options(), name) for name in keywords} == keywords | {"lowering": {}}


@pytest.mark.parametrize("function", [qfmc.compile, qfmc.mine])
def test_a_bad_option_is_refused_before_the_data_is_read(function):
    rows = iter([["a", "b"]])
    with pytest.raises(qfmc.InputError, match="-O7"):
        function(rows, 1, optimization=7)
    assert list(rows) == [["a", "b"]]
