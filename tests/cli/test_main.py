"""The frame around every command: help, exit status, and the earlier result's safety."""

import errno
import io
import subprocess
import sys
from dataclasses import replace

import pytest

import baranov
from baranov.api import storage
from baranov.api.example import example
from baranov.api.job import Job
from baranov.api.methods import xsa
from baranov.cli.main import commands, main

QUICK = """
[diagnostics]
retro = 0
hindcast = 0
leave_one_out = false
[advice]
simulations = 51
long_run.runs = 5
[xsa]
"""


@pytest.fixture(autouse=True)
def stock(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("baranov.report.images.png_of", lambda *_: b"png")
    (tmp_path / "quick.toml").write_text(QUICK)
    return example("cod", "cod")


def assess(*more):
    return main(["assess", "cod", "--config", "quick.toml", "--out", "out", *more])


def snapshot(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize("name", commands())
def test_each_help_has_an_example(name, capsys):
    assert main([name, "--help"]) == 0
    assert f"baranov {name} " in capsys.readouterr().out.partition("Example")[2]


def test_the_version_loads_no_heavy_library():
    command = [sys.executable, "-X", "importtime", "-m", "baranov", "--version"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert done.stdout.strip() == f"baranov {baranov.__version__}"
    loaded = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert "argparse" in loaded
    assert not loaded & {"numpy", "pandas", "scipy", "matplotlib", "casadi", "pydantic"}


def test_assess_writes_a_result_with_its_report_and_prints_the_tac(tmp_path, capsys):
    assert assess() == 0
    result = storage.load("out")
    assert f"{result.values['advice']['tac']:,.0f} t" in capsys.readouterr().out
    assert (tmp_path / "out" / "tables.xlsx").is_file()
    assert (tmp_path / "out" / "figures" / "summary.png").is_file()
    page = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert "baranov assess cod --config quick.toml --out out" in page


def test_a_fit_that_did_not_converge_is_saved_and_exits_3(stock, monkeypatch, capsys):
    failed = replace(xsa(stock), converged=False)
    monkeypatch.setattr(Job, "run", lambda *_: failed)
    assert assess() == 3
    assert not storage.load("out").converged
    assert "Do not use these results" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("error", "status", "message"),
    [
        (KeyboardInterrupt(), 130, "Interrupted"),
        (OSError(errno.ENOSPC, "No space left on device"), 2, "No space left"),
        (MemoryError(), 2, "not enough memory"),
    ],
)
def test_a_stopped_run_leaves_the_earlier_result(
    error, status, message, stock, tmp_path, monkeypatch, capsys
):
    def fail(*_):
        raise error

    storage.save(xsa(stock), "out", report=False)
    before = snapshot(tmp_path)
    monkeypatch.setattr(Job, "run", fail)
    assert assess() == status
    assert message in capsys.readouterr().err
    assert snapshot(tmp_path) == before


def test_bad_input_exits_2_with_file_and_line(stock, tmp_path, capsys):
    lines = (stock / "cn.dat").read_text().splitlines()
    lines[7] = lines[7].replace(lines[7].split()[2], "[red]x", 1)
    (stock / "cn.dat").write_text("\n".join(lines))
    assert assess() == 2
    error = capsys.readouterr().err
    assert "cn.dat, line 8" in error
    assert "[red]x" in error
    assert not (tmp_path / "out").exists()


def test_a_folder_of_other_files_is_refused_before_the_work(monkeypatch):
    monkeypatch.setattr(Job, "run", lambda *_, **__: pytest.fail("the work began"))
    assert main(["assess", "cod", "--out", "cod"]) == 2


@pytest.mark.parametrize("wrong", [["--lang", "de"], ["--jobs", "0"], ["--model", "vpa"], ["-x"]])
def test_a_wrong_option_exits_2(wrong):
    assert assess(*wrong) == 2


@pytest.mark.parametrize(("page", "word"), [("cp866", "ОДУ"), ("cp1252", "???")])
def test_a_console_in_a_legacy_code_page_gets_the_numbers(page, word, monkeypatch):
    console = io.TextIOWrapper(io.BytesIO(), encoding=page)
    monkeypatch.setattr(sys, "stdout", console)
    assert assess("--lang", "ru") == 0
    console.seek(0)
    text = console.read()
    assert word in text
    assert f"{storage.load('out').values['advice']['tac']:,.0f}".replace(",", " ") in text
