"""LibreOffice gets workbooks whose stored results are wiped, so it has to recalculate."""

import re
import shutil
import subprocess
import zipfile
from dataclasses import replace
from io import BytesIO

import numpy as np
import pytest
from python_calamine import CalamineWorkbook

from baranov.api.methods import tac
from baranov.data.inland import InlandStock
from baranov.language import Translator
from baranov.models.tac import example as tables
from baranov.models.tac.problem import Problem
from baranov.models.tac.workbook import tac_workbook


def workbook(result):
    return tac_workbook(result, Translator("ru" if result.settings.horizon == 3 else "en"))


@pytest.fixture(scope="module")
def bream():
    table = tables.bream()
    return InlandStock("bream", 6, table["number"], table["weight"], table["total_mortality"])


def cells(file):
    book = CalamineWorkbook.from_object(file)
    sheets = [book.get_sheet_by_index(i, load_merged_cells=False) for i in (0, 1)]
    return [sheet.to_python(skip_empty_area=False) for sheet in sheets]


def write_wiped(content, path, edit=("", "")):
    with zipfile.ZipFile(BytesIO(content)) as source, zipfile.ZipFile(path, "w") as target:
        for name in source.namelist():
            text = re.sub(r"</f><v>[^<]*</v>", "</f>", source.read(name).decode())
            target.writestr(name, text.replace(*edit))


@pytest.fixture(scope="module")
def results(bream):
    other = tac(bream, horizon=3, recruitment=[1700, 1800, 1900], base_year=2002, survey_error=0)
    return {"paper": tac(bream, survey_error=0), "other": other}


@pytest.fixture(scope="module")
def recalculated(results, tmp_path_factory):
    office = shutil.which("soffice") or shutil.which("libreoffice")
    if office is None:
        pytest.skip("LibreOffice is not installed")
    folder = tmp_path_factory.mktemp("workbooks")
    for name, result in results.items():
        write_wiped(workbook(result), folder / f"{name}.xlsx")
    edit = ("<v>1697</v>", "<v>1500</v>")
    write_wiped(workbook(results["paper"]), folder / "edited.xlsx", edit)
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    command = [office, profile, "--headless", "--convert-to", "ods", "--outdir", folder]
    subprocess.run([*command, *folder.glob("*.xlsx")], check=True, capture_output=True, timeout=300)
    return {path.stem: cells(path) for path in folder.glob("*.ods")}


@pytest.mark.parametrize("name", ["paper", "other"])
def test_recalculation_gives_the_same_numbers(results, recalculated, name):
    stored = cells(BytesIO(workbook(results[name])))
    for ours, theirs in zip(stored, recalculated[name], strict=True):
        for row, again in zip(ours, theirs, strict=True):
            assert again == pytest.approx(row, abs=1e-8)
    assert recalculated[name][0][-1][11::4] == pytest.approx(results[name].values["tac"])


def test_a_changed_input_moves_the_tac_and_breaks_a_constraint(results, recalculated, bream):
    paper = results["paper"]
    plan = paper.tables["plan"][["natural_mortality", "fishing_mortality"]].to_numpy()[:-1].T
    poorer = Problem.of(replace(bream, numbers=(1500, *bream.numbers[1:])), paper.settings)
    table, constraints = recalculated["edited"]
    assert table[-1][11::4] == pytest.approx(poorer.project(plan).tonnes[1:].sum(axis=1))
    assert table[-1][-1] < 740
    assert "broken" in [row[-1] for row in constraints]


@pytest.mark.parametrize("name", ["paper", "other"])
def test_the_workbook_is_an_input_too(results, name, tmp_path):
    result = results[name]
    (tmp_path / "tac.xlsx").write_bytes(workbook(result))
    again = tac(tmp_path / "tac.xlsx", result.settings)
    assert np.allclose(again.values["tac"], result.values["tac"])


def test_a_name_that_looks_like_a_formula_stays_text(bream):
    content = workbook(tac(replace(bream, name="=1+1"), survey_error=0))
    assert cells(BytesIO(content))[0][0][0] == "=1+1"
