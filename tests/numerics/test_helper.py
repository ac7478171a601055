import operator
import os
import subprocess
import sys

import pytest

from baranov.parallel.helper import Process
from baranov.parallel.machine import usable_cores


@pytest.fixture
def process():
    started = []
    yield lambda *modules: started.append(Process(modules)) or started[-1]
    for own in started:
        own.stop()


def test_it_imports_first_and_carries_more_than_a_pipeful_both_ways(process):
    helper, text = process("wave"), os.urandom(3 * 2**20)
    assert helper.call(lambda: ("wave" in sys.modules, os.getppid())) == (True, os.getpid())
    assert helper.call(operator.mul, text, 2) == 2 * text


def test_what_python_or_a_task_prints_is_not_taken_for_an_answer(
    process, tmp_path, monkeypatch, capfd
):
    (tmp_path / "sitecustomize.py").write_text("print('hello', end='', flush=True)")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    assert process().call(lambda: print("from a task") or 7) == 7
    assert capfd.readouterr().err == "from a task\n"


def test_it_has_the_callers_path_and_not_the_current_folder(process, tmp_path, monkeypatch):
    (tmp_path / "own").mkdir()
    (tmp_path / "own" / "my_rule.py").write_text("VALUE = 3")
    (tmp_path / "signal.py").write_text("raise SystemExit")
    monkeypatch.syspath_prepend(tmp_path / "own")
    monkeypatch.setattr(sys, "path", [own for own in sys.path if own not in ("", ".")])
    monkeypatch.chdir(tmp_path)
    assert process().call(lambda: __import__("my_rule").VALUE) == 3


def test_a_call_that_fails_ends_it_without_a_word(process, capfd):
    with pytest.raises(EOFError):
        process().call(operator.truediv, 1, 0)
    assert capfd.readouterr() == ("", "")


def test_it_ends_with_a_caller_that_is_killed():
    """Otherwise it would hold the pipe of errors open, and this would time out."""
    script = (
        "import os; from baranov.parallel.helper import Process\n"
        "helper = Process(); print(helper.call(abs, -2), flush=True); os._exit(9)"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, timeout=50)
    assert (done.returncode, done.stdout.strip(), done.stderr) == (9, b"2", b"")


@pytest.mark.parametrize(
    ("files", "cores"),
    [
        ({}, 8),
        ({"cpu.max": "max 100000\n"}, 8),
        ({"cpu.max": "150000 100000\n"}, 2),
        ({"cpu.max": "1600000 100000\n"}, 8),
        ({"cpu/cpu.cfs_quota_us": "-1\n", "cpu/cpu.cfs_period_us": "100000\n"}, 8),
        ({"cpu/cpu.cfs_quota_us": "50000\n", "cpu/cpu.cfs_period_us": "100000\n"}, 1),
    ],
)
def test_a_containers_quota_limits_the_cores(tmp_path, monkeypatch, files, cores):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(8), raising=False)
    (tmp_path / "cpu").mkdir()
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    assert usable_cores(tmp_path) == cores
