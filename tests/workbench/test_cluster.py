import logging
import multiprocessing
import os
import warnings
from contextlib import contextmanager

import numpy as np
import pytest

import qfmc
from qfmc import cluster, passes
from qfmc.ir import Builder
from qfmc.workbench import explore

distributed = pytest.importorskip("distributed")


def local_cluster(workers):
    return distributed.LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0", "allowed_failures": 1},
        silence_logs=logging.CRITICAL,
    )


@pytest.fixture(scope="module")
def client():
    # Otherwise the cluster gives up for good on a worker that happens to be restarting when it looks.
    settings = {"distributed.deploy.lost-worker-timeout": "1h"}
    if "forkserver" in multiprocessing.get_all_start_methods():
        # Many workers are ended here, and the next ones then start with Dask already imported.
        settings["distributed.worker.multiprocessing-method"] = "forkserver"
    with pytest.importorskip("dask").config.set(settings), local_cluster(2) as running:
        client = distributed.Client(running, set_as_default=False)
        yield client
        client.close()


@contextmanager
def a_worker_dies(client, folder, at):
    """Ends, with no warning to the scheduler, the worker that starts piece number `at`."""

    class Fuse(distributed.WorkerPlugin):
        def transition(self, key, start, finish, **_):
            if finish == "executing" and "call" in key:
                with (folder / "started").open("ab", buffering=0) as log:
                    log.write(b".")
                    if log.tell() == at:
                        os._exit(9)

    client.wait_for_workers(2, timeout=60)
    before = set(client.nthreads())
    client.register_plugin(Fuse(), name="fuse")
    yield
    client.wait_for_workers(2, timeout=60)
    client.unregister_worker_plugin("fuse")
    assert len(before - set(client.nthreads())) == 1


def test_the_parts_of_a_level_are_mined_on_the_cluster(client):
    random = np.random.default_rng(0)
    database = qfmc.read(random.integers(0, 300, (3000, 3)).tolist()).weighted(random.integers(1, 3, 3000))
    here, there = (
        qfmc.mine(database, 4, engine="blocks", closed=True, scheduler=at) for at in (None, client)
    )
    assert here.levels[1].parts > 1
    assert (list(here), here.report()) == (list(there), there.report())


def at_least(threshold):
    builder = Builder()
    builder.compare(builder.input("value", 18), threshold, builder.output("flag"))
    return builder.build()


def test_a_sweep_gives_the_same_bytes(client, tmp_path):
    options = {"steps": 4, "optimization": 1, "lowering": "thorough=false"}
    with a_worker_dies(client, tmp_path, at=5):
        remote = explore("example:paper", scheduler=client, **options)
    assert list(remote.lines("json")) == list(explore("example:paper", jobs=0, **options).lines("json"))


def test_verification_gives_the_same_verdicts(client, tmp_path):
    program = at_least(200_001)
    circuits = passes.optimize(program), passes.optimize(at_least(200_002))
    with a_worker_dies(client, tmp_path, at=3), cluster.connect(client.scheduler.address) as mapper:
        remote = [passes.verify(program, circuit, mapper=mapper) for circuit in circuits]
    assert remote == [passes.verify(program, circuit) for circuit in circuits]
    assert remote[0].exhaustive and remote[0]
    assert remote[1].failure.input == {"value": 200_001, "flag": 0}


def test_mining_gives_the_same_itemsets_and_accounting(client, tmp_path):
    table = np.random.default_rng(0).random((40, 130)) < 0.4
    options = {"min_support": 12, "max_size": 3, "variant": "no-qpr", "seed": 3}
    with a_worker_dies(client, tmp_path, at=2):
        remote = qfmc.mine(table, scheduler=client, **options)
    local = qfmc.mine(table, **options)
    assert (list(remote), remote.report()) == (list(local), local.report())
    assert local.levels[1].candidates > 4096


def test_a_point_that_ends_every_worker_fails_alone(client, sabotage):
    sweep = explore(
        "example:shop",
        passes=["O1,sabotage{how=die}", "O1", "O2"],
        lowering="thorough=false",
        max_qubits=99,
        scheduler=client,
    )
    assert [point.status for point in sweep] == ["verified", "verified", "failed"]


def test_pieces_come_back_in_order_and_untouched_from_every_worker(client):
    client.wait_for_workers(2, timeout=60)
    pieces = [(len, [number]) for number in range(100)]  # Dask would take each for a task
    with cluster.connect(client) as mapper:
        results = list(mapper(lambda shared, piece: (shared, piece, os.getpid()), {"a": (sum, [1])}, pieces))
        assert list(mapper(max, 0, [])) == []
    assert [result[:2] for result in results] == [({"a": (sum, [1])}, piece) for piece in pieces]
    assert len({result[2] for result in results} - {os.getpid()}) == 2
    assert client.status == "running"


def test_an_error_in_a_piece_is_raised_as_it_is_locally(client):
    def refuse(shared, piece):
        raise qfmc.BudgetError("too narrow", piece)

    with cluster.connect(client) as mapper, pytest.raises(qfmc.BudgetError, match="too narrow") as caught:
        list(mapper(refuse, None, [7, 8]))
    assert caught.value.least == 7


def test_workers_of_another_version_are_refused(client, monkeypatch):
    monkeypatch.setattr(qfmc, "__version__", "0.0.0")
    with pytest.raises(qfmc.InputError, match="install the same on both"):
        qfmc.compile(circuit="oracle").verify(scheduler=client)


@pytest.mark.parametrize("command", [("verify",), ("mine",), ("explore", "--max-qubits", "none")])
def test_commands_take_an_address(command, client, cli):
    local = cli(*command, "example:shop", *["--jobs", 0] * ("explore" in command))
    assert cli(*command, "example:shop", "--scheduler", client.scheduler.address)[:2] == (0, local[1])


def test_an_empty_cluster_gets_a_warning_and_a_lost_one_an_error(monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 1)
    with local_cluster(0) as empty:
        address, warned = empty.scheduler_address, []

        def close_the_cluster(message, category, *_):
            if category is qfmc.QfmcWarning:
                warned.append(str(message))
                empty.close()

        with warnings.catch_warnings(action="always"):
            warnings.showwarning = close_the_cluster
            with pytest.raises(qfmc.QfmcError, match="lost the Dask scheduler"):
                qfmc.compile(circuit="oracle").verify(scheduler=address)
        assert warned == ["the Dask cluster has no workers; waiting for one"]
        with pytest.raises(qfmc.InputError, match="cannot reach"):
            qfmc.mine("example:shop", scheduler=address)


@pytest.mark.parametrize("scheduler", [8786, "", "nonsense://127.0.0.1"])
def test_what_is_not_a_scheduler_is_refused(scheduler):
    with pytest.raises(qfmc.InputError, match="--scheduler"):
        qfmc.mine("example:shop", scheduler=scheduler)
