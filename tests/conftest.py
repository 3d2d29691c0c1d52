import gc
import os
import signal
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

# Tests run in parallel already, and a simulator's spinning threads would only slow the other workers.
for threads in "OMP_NUM_THREADS", "NUMBA_NUM_THREADS", "OPENBLAS_NUM_THREADS":
    os.environ.setdefault(threads, "1")

# A shell starts a background job with Ctrl-C ignored, and the processes that tests interrupt would inherit that.
if signal.getsignal(signal.SIGINT) == signal.SIG_IGN:
    signal.signal(signal.SIGINT, signal.default_int_handler)

settings.register_profile(
    "quick", max_examples=40, derandomize=True, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.register_profile("deep", settings.get_profile("quick"), max_examples=1000, derandomize=False)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "quick"))


@pytest.hookimpl(wrapper=True)
def pytest_collection():
    """Collecting imports every SDK. Their objects last, so the garbage collector is kept from walking them."""
    gc.disable()
    try:
        return (yield)
    finally:
        gc.freeze()
        gc.set_threshold(
            20_000
        )  # new objects between collections; the usual 700 take a twentieth of the time
        gc.enable()


def pytest_unconfigure():
    gc.unfreeze()  # or extension modules report their objects as leaked at exit


@pytest.fixture(scope="session")
def public_data():
    """The folder of public benchmark files."""
    if "QFMC_DATA" not in os.environ:
        pytest.skip("set QFMC_DATA to the folder of public benchmark files")
    return Path(os.environ["QFMC_DATA"])
