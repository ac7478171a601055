import os
import subprocess
import sys
import threading
import time
from functools import partial

import pytest
from threadpoolctl import threadpool_info

from baranov.errors import InputError
from baranov.parallel import pool as cores
from baranov.parallel.map import Failure, Workers, parallel_map


@pytest.fixture
def eager(monkeypatch):
    """Helpers start at once."""
    monkeypatch.setattr(cores, "START_SECONDS", 0.0)


def wait_for(path):
    for _ in range(6000):
        if path.exists():
            return
        time.sleep(0.01)
    raise TimeoutError(path)


def shared(caller, flag, then, item):
    """The caller holds its first task until a helper has taken one."""
    if os.getpid() == caller:
        wait_for(flag)
        return item**2, caller
    flag.touch()
    return item**2, then()


def test_values_keep_their_order_and_a_failure_stands_alone():
    values = parallel_map(lambda x: 6 // x, [1, 0, 3], Workers(1))
    assert values[::2] == [6, 2]
    assert isinstance(values[1], Failure) and "zero" in values[1].message
    assert parallel_map(abs, []) == []


def test_a_helper_takes_a_share(eager, tmp_path):
    task = partial(shared, os.getpid(), tmp_path / "flag", os.getpid)
    squares, processes = zip(*parallel_map(task, range(6), Workers(2)), strict=True)
    assert squares == (0, 1, 4, 9, 16, 25)
    assert len(set(processes)) == 2


def test_the_task_of_a_helper_that_dies_is_done_by_the_caller(eager, tmp_path):
    task = partial(shared, os.getpid(), tmp_path / "flag", partial(os._exit, 1))
    assert parallel_map(task, range(4), Workers(2)) == [(x**2, os.getpid()) for x in range(4)]


def test_what_cannot_be_pickled_runs_in_the_caller(eager):
    lock = threading.Lock()

    def task(item):
        with lock:
            time.sleep(0.05)
            return -item

    assert parallel_map(task, range(4), Workers(2)) == [0, -1, -2, -3]


def test_a_map_inside_a_task_stays_in_its_process(eager):
    def inner(_):
        return parallel_map(lambda _: time.sleep(0.03) or os.getpid(), range(3), Workers(2))

    assert parallel_map(inner, [0], Workers(1)) == [[os.getpid()] * 3]


def test_tasks_have_one_blas_thread():
    import numpy  # noqa: F401

    [pools] = parallel_map(lambda _: threadpool_info(), [0], Workers(1))
    assert {pool["num_threads"] for pool in pools} <= {1}


def test_an_interrupt_is_not_a_failure():
    def task(_):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        parallel_map(task, range(3), Workers(2))


def test_the_progress_bar_keeps_out_of_the_output(capsys, monkeypatch):
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setenv("TERM", "xterm")
    assert parallel_map(abs, [-1, -2], Workers(1, progress=True), "[/Peels]") == [1, 2]
    printed = capsys.readouterr()
    assert printed.out == "" and "[/Peels]" in printed.err and "2/2" in printed.err


def test_no_jobs_is_refused():
    with pytest.raises(InputError, match="jobs"):
        Workers(0)


SCRIPT = """
import os, pathlib, time
from baranov.parallel import pool as cores
from baranov.parallel.map import Workers, parallel_map
print("started")
cores.START_SECONDS, caller, flag = 0, os.getpid(), pathlib.Path("flag")
def task(item):
    if os.getpid() != caller:
        flag.touch()
    while not flag.exists():
        time.sleep(0.01)
    return os.getpid()
print(len(set(parallel_map(task, range(4), Workers(2)))))
"""


def test_a_script_without_a_main_guard_runs_once_and_ends_cleanly(tmp_path):
    (tmp_path / "script.py").write_text(SCRIPT)
    command = [sys.executable, "script.py"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=120)
    assert (done.returncode, done.stdout.split(), done.stderr) == (0, ["started", "2"], "")


ASIDE = """
import os, pathlib, time
from baranov.parallel import pool as cores
from baranov.parallel.map import Workers, aside, parallel_map
from baranov.parallel.pool import standing_by
cores._cores, caller, flag = lambda: 2, os.getpid(), pathlib.Path("flag")
def elsewhere():
    flag.touch()
    return os.getpid() != caller
def refused():
    flag.touch()
    raise KeyError(os.getpid() == caller)
def begun(task):
    while not cores._Helper.resting:
        time.sleep(0.01)
    flag.unlink(missing_ok=True)
    value = aside(task)
    while not flag.exists():
        time.sleep(0.01)
    return value
print(aside(elsewhere)(), 1 + standing_by())
with cores.helper_started(["json"]):
    print(aside(elsewhere, Workers(1))(), 1 + standing_by())
    value = begun(elsewhere)
    print(sum(parallel_map(abs, range(-3, 0), Workers(2))), value())
    try:
        begun(refused)()
    except KeyError as error:
        print(error)
print(1 + standing_by())
"""


def test_a_task_set_aside_runs_on_the_early_helper_and_raises_in_the_caller(tmp_path):
    (tmp_path / "script.py").write_text(ASIDE)
    command = [sys.executable, "script.py"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=120)
    expected = ["False 1", "False 2", "6 True", "True", "1"]
    assert (done.returncode, done.stdout.splitlines(), done.stderr) == (0, expected, "")
