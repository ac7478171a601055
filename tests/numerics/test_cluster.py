"""A real Dask scheduler and two worker processes, all listening on 127.0.0.1 only."""

import json
import os
import socket
import subprocess
import sys
import threading
import time
from contextlib import ExitStack
from functools import partial
from pathlib import Path

import numpy as np
import pytest

from baranov.api.methods import sam
from baranov.api.mse import mse
from baranov.api.tune import tune
from baranov.errors import InputError
from baranov.models.sam.simulate import simulated_stock
from baranov.parallel import cluster
from baranov.parallel.map import Failure, Workers, parallel_map

LOCAL = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
ROOT = Path(__file__).resolve().parents[2]


def until(condition):
    for _ in range(12_000):
        if value := condition():
            return value
        time.sleep(0.01)
    raise TimeoutError


@pytest.fixture(scope="module")
def dask(tmp_path_factory):
    """The scheduler's address, and the workers' processes by their id."""
    folder = tmp_path_factory.mktemp("dask")
    card = folder / "scheduler.json"
    with ExitStack() as stack:

        def start(program, *arguments):
            command = [sys.executable, "-m", f"distributed.cli.{program}", *arguments, *LOCAL]
            environment = os.environ | {"PYTHONPATH": str(ROOT), "DASK_TEMPORARY_DIRECTORY": "."}
            process = subprocess.Popen(
                command, cwd=folder, env=environment, stderr=subprocess.DEVNULL
            )
            stack.callback(process.wait)
            stack.callback(process.kill)
            return process

        start("dask_scheduler", "--port", "0", "--scheduler-file", card)
        until(lambda: card.exists() and card.read_text().rstrip().endswith("}"))
        address = json.loads(card.read_text())["address"]
        assert address.startswith("tcp://127.0.0.1:")
        workers = [start("dask_worker", address, "--nthreads", "1", "--no-nanny") for _ in range(2)]
        with cluster.connect(address) as client:
            client.wait_for_workers(2, timeout=120)
        yield address, {process.pid: process for process in workers}


def solved(seed):
    if seed == 3:
        raise ArithmeticError("no third")
    random = np.random.default_rng(seed)
    return np.linalg.solve(random.normal(size=(40, 40)), random.normal(size=40)).tolist()


def peeled(fit, years):
    refit = fit.refit(fit.data.peel(years))
    return refit.values["nll"], refit.summary["ssb"].tolist()


def held_once(flag, function, item):
    """The first task to run writes its process's id, and waits there to be killed."""
    try:
        with flag.open("x") as file:
            file.write(f"{os.getpid()}\n")
    except FileExistsError:
        return function(item)
    time.sleep(120)
    raise TimeoutError


def a_fifth(flag, caller, outlook):
    """A control rule that waits, the first time that a worker applies it."""
    catch = outlook.catch
    return catch(0.2) if os.getpid() == caller else held_once(flag, catch, 0.2)


def killing_one(dask, flag, work):
    """Work on the cluster, and kill a worker in the middle of a task."""
    address, processes = dask

    def kill():
        until(lambda: flag.exists() and flag.read_text().endswith("\n"))
        processes.pop(int(flag.read_text())).kill()

    killer = threading.Thread(target=kill)
    killer.start()
    values = work(workers=Workers(scheduler=address))
    killer.join()
    return values


def test_the_search_of_the_whole_model_takes_the_same_steps_on_the_cluster(dask):
    fit = sam(simulated_stock(years=16), intervals=False)
    fit = fit.extended(values={"advice_config": {"long_run": {"runs": 5}}})
    size = {"search": "all", "max_rounds": 1, "retro": 1, "unseen_years": 1}
    here, there = (tune(fit, workers=w, **size) for w in (1, Workers(scheduler=dask[0])))
    assert here.settings == there.settings != fit.settings.changed(intervals=True)
    for name in ("tune_steps", "tune_unseen"):
        assert here.tables[name].equals(there.tables[name])


def test_the_cluster_gives_the_numbers_of_a_serial_run_as_it_loses_workers(
    dask, tmp_path, monkeypatch
):
    address, processes = dask
    serial = parallel_map(solved, range(8), Workers(1))
    assert serial[3] == Failure("no third")
    assert parallel_map(solved, range(8), Workers(scheduler=address)) == serial

    fit = sam(simulated_stock(years=15), intervals=False)
    peel = partial(peeled, fit)
    peels = parallel_map(peel, range(1, 5), Workers(1))
    assert [len(ssb) for _, ssb in peels] == [14, 13, 12, 11]
    assert parallel_map(peel, range(1, 5), Workers(scheduler=address)) == peels

    rule = partial(a_fifth, tmp_path / "first", os.getpid())
    loop = partial(mse, fit, rule=rule, replicates=5, years=2)
    found = killing_one(dask, tmp_path / "first", loop).tables["performance"]
    assert found.equals(loop(workers=1).tables["performance"])
    assert parallel_map(lambda _: os.getpid(), [0], Workers(scheduler=address)) == list(processes)

    monkeypatch.setattr(cluster, "WORKER_SECONDS", 0.5)
    with pytest.warns(UserWarning, match="is gone"):
        held = partial(held_once, tmp_path / "second", solved)
        assert (
            killing_one(dask, tmp_path / "second", partial(parallel_map, held, range(8))) == serial
        )
    monkeypatch.setattr(cluster, "_has_answered", set())
    with pytest.raises(InputError, match="has no workers"):
        parallel_map(solved, range(2), Workers(scheduler=address))


def test_an_address_without_a_scheduler_is_bad_input(monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.3)
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{unused.getsockname()[1]}"
        with pytest.raises(InputError, match="no Dask scheduler"):
            parallel_map(abs, [1], Workers(scheduler=address))


def test_without_dask_the_error_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match=r"baranov\[cluster\]"):
        parallel_map(abs, [1], Workers(scheduler="unused"))


def test_a_worker_of_another_version_computes_nothing():
    assert "not 0.0.0" in cluster._run(b"", b"", "0.0.0").message
