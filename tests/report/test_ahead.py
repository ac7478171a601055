"""Figures that a helper draws before the result is complete."""

import os
import subprocess
import sys
import time
from functools import partial

import pytest

from baranov.api.example import example
from baranov.language import Translator
from baranov.parallel import pool as cores
from baranov.parallel.helper import ONE_THREAD
from baranov.parallel.map import aside
from baranov.report import ahead, images, plots
from baranov.report.blocks import Chart


@pytest.fixture
def helper(monkeypatch):
    monkeypatch.setattr(cores, "_cores", lambda: 2)
    for name, value in ONE_THREAD.items():
        monkeypatch.setenv(name, value)  # So that it is undone afterwards.
    with cores.helper_started([]):
        pass  # This ends any helper that an earlier test left resting.
    with cores.helper_started([]):
        yield


def line(values, log):
    with log.open("a") as file:
        print(os.getpid(), file=file)
    figure, (axes,) = plots.canvas()
    axes.plot(values)
    return figure


def chart(name, values, log):
    return Chart(name, "", partial(line, values, log))


def fatal_elsewhere(caller, values, log):
    if os.getpid() != caller:
        os._exit(1)
    return line(values, log)


def held_until(flag):
    while not flag.exists():
        time.sleep(0.01)
    return os.getpid()


def test_a_chart_is_drawn_once_unless_what_it_shows_has_changed(helper, tmp_path):
    t, log = Translator(), tmp_path / "log"
    early = ahead.EarlyFigures(t)
    early.begin([chart("same", [1, 2], log), chart("changed", [1, 3], log)])
    final = [chart("same", [1, 2], log), chart("changed", [3, 1], log)]
    drawn = early.begin(final)()
    drawn_by = log.read_text().split()
    assert len(drawn_by) == 3 and str(os.getpid()) not in drawn_by
    assert drawn == {own.name: images.png_of(own, t) for own in final}


def test_charts_wait_for_a_busy_helper(helper, tmp_path):
    flag, log = tmp_path / "flag", tmp_path / "log"
    task = aside(partial(held_until, flag))
    drawn = ahead.EarlyFigures(Translator()).begin([chart("later", [1, 2], log)])
    flag.touch()
    assert drawn()["later"].startswith(b"\x89PNG")
    assert int(log.read_text()) == task() != os.getpid()


def test_the_caller_draws_what_a_helper_that_dies_has_left(helper, tmp_path):
    t, log = Translator(), tmp_path / "log"
    early = ahead.EarlyFigures(t)
    first = Chart("first", "", partial(fatal_elsewhere, os.getpid(), [1, 2], log))
    early.begin([first])
    final = [first, chart("second", [2, 1], log)]
    drawn = early.begin(final)()
    assert log.read_text().split() == [str(os.getpid())] * 2
    assert drawn == {own.name: images.png_of(own, t) for own in final}


def test_a_report_in_another_language_does_not_use_the_expected_ones_pictures():
    with ahead.report_expected(Translator("ru")):
        assert ahead.early_figures(Translator("ru")) is ahead.early_figures(Translator("ru"))
        assert ahead.early_figures(Translator("en")).t.language is Translator("en").language


def test_the_command_writes_the_same_figures_and_tables_with_a_helper_and_without(tmp_path):
    example("cod", tmp_path / "cod")

    def written(jobs):
        command = [sys.executable, "-m", "baranov", "assess", "cod", "--lang", "ru"]
        command += ["--jobs", jobs, "--out", jobs]
        subprocess.run(command, cwd=tmp_path, check=True, capture_output=True, timeout=300)
        files = [*(tmp_path / jobs).rglob("*.png"), *(tmp_path / jobs).rglob("*.csv")]
        return {str(file.relative_to(tmp_path / jobs)): file.read_bytes() for file in files}

    alone, helped = written("1"), written("2")
    assert len(alone) > 20 and alone.keys() == helped.keys()
    assert [name for name in alone if alone[name] != helped[name]] == []
