"""The recipes of docs/architecture.md, followed in a copy of the package."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import baranov
from tests.toy.schaefer import path

TOY = Path(__file__).parent / "toy"
LINES = {
    '    "spict": Entry(': """
    "schaefer": Entry("baranov.added.schaefer", "Schaefer's model", ("CatchSeries",)),""",
    '    "cod": "baranov.advice': """
    "step": "baranov.added.step_rule:RULE",""",
}
PAGE = """
from pathlib import Path
import baranov
from baranov.app.choices import Choices
from baranov.language import Translator

table = Path("stock.csv")
form = Choices.of(table, baranov.check(table).data, Translator("ru"))
print(*form.models, *form.forms["advice"].first()[0].choices)
print(*(field.label for field in form.more_advice().all()))
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """It holds the copy, and a stock with r = 0.5 and K = 1000."""
    folder = tmp_path_factory.mktemp("recipes")
    package = shutil.copytree(Path(baranov.__file__).parent, folder / "baranov")
    shutil.copytree(TOY, package / "added")
    registry = (package / "registry.py").read_text(encoding="utf-8")
    for before, line in LINES.items():
        registry = registry.replace(f"\n{before}", f"{line}\n{before}", 1)
    (package / "registry.py").write_text(registry, encoding="utf-8")
    catch = np.r_[np.linspace(20, 160, 14), np.linspace(140, 70, 11)]
    biomass = path(baranov.CatchSeries("", 2000, catch, {"cpue": catch}), 0.5, 1000)[:-1]
    index = biomass / 100 * np.random.default_rng(1).lognormal(0, 0.05, len(catch))
    rows = np.c_[2000 + np.arange(len(catch)), catch, index]
    np.savetxt(folder / "stock.csv", rows, "%.6g", ",", header="year,catch,cpue", comments="")
    return folder


def python(folder, *words):
    options = {"cwd": folder, "env": os.environ | {"PYTHONUTF8": "1"}, "encoding": "utf-8"}
    done = subprocess.run([sys.executable, *words], capture_output=True, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


def command(folder, line):
    return python(folder, "-m", "baranov", *line.split())


def test_a_short_model_and_a_rule_in_one_file_reach_everything(folder):
    assert len((TOY / "schaefer.py").read_text(encoding="utf-8").splitlines()) <= 80
    points = "points = { fmsy = 0.25, btrigger = 5000, blim = 150 }"
    (folder / "step.toml").write_text(f"[advice]\nrule = 'step'\nstep_share = 0.4\n{points}")
    said = command(folder, "assess stock.csv --model schaefer --jobs 1 --out fit")
    assert "Recommended TAC for 2026" in said and "could not show" not in said
    figures = {file.stem for file in (folder / "fit" / "figures").iterdir()}
    assert figures >= {"summary", "kobe", "fit_to_indices", "forecast"}

    command(folder, "advice fit --config step.toml --lang ru --out stepped")
    page = (folder / "stepped" / "report.html").read_text(encoding="utf-8")
    assert "Ступенчатое правило" in page and "снижается скачком" in page
    command(folder, "mse stepped --replicates 3 --years 3 --jobs 1 --out loop")
    script = """
import baranov
fit, loop = baranov.load("stepped"), baranov.load("loop")
f = loop.tables["trajectories"]["fbar"].iloc[-1]
print(fit.values["msy"], fit.advice.tac / fit.advice.biomass, f, loop.values["mse"]["refits"])
"""
    msy, share, f, refits = map(float, python(folder, "-c", script).split())
    assert msy == pytest.approx(0.5 * 1000 / 4, rel=0.03)
    assert share == pytest.approx(0.4 * 0.25) and f == pytest.approx(0.1, rel=0.15)
    assert refits == 9
    assert "step" in command(folder, "advice --help")
    assert {"schaefer", "step", "Доля"} <= set(python(folder, "-c", PAGE).split())
