import re
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest

import baranov
from baranov import InputError
from baranov.api.inputs import read
from baranov.cli.main import main
from baranov.data.assessed import AssessedStock
from baranov.report.exports.sag import xml_of

WHO = {"stock_code": "cod.27.1-2", "contact": "assessor@example.org"}


def elements(xml):
    return [(node.tag, (node.text or "").strip()) for node in ElementTree.fromstring(xml).iter()]


def test_the_xml_is_ices_example_when_given_its_numbers(reference):
    name = reference / "yearly/sag/sag-aru.27.5b6a_2026"
    expected = name.with_name(f"{name.name}.xml").read_bytes()
    root = ElementTree.fromstring(expected)
    head = {node.tag: node.text or "" for node in reversed(root) if not len(node)}
    bias = {node.tag: node.text for node in root.find("Assessment_retro-bias")}
    series = pd.read_csv(name.with_name(f"{name.name}.csv"), index_col="Year")
    xml = xml_of(head, series[series.columns[::-1]], bias)
    assert elements(xml) == elements(expected)
    assert xml.splitlines()[:3] == expected.splitlines()[:3]


def test_a_result_fills_the_xml(assessed, tmp_path):
    result = baranov.diagnose(assessed(0), retro=2, hindcast=0, leave_one_out=False, workers=1)
    made = baranov.export(result, "sag", tmp_path, **WHO, elements={"Purpose": "A & B"})
    year = result.advice.year - 1
    assert [path.name for path in made.files] == [f"cod.27.1-2_{year}.xml"]
    root = ElementTree.parse(made.files[0]).getroot()
    head = {node.tag: node.text for node in root}
    assert (head["FMSY"], head["Blim"], head["Purpose"]) == ("0.3", "50000", "A & B")
    *_, before, last = ({n.tag: float(n.text) for n in row} for row in root.iter("Fish_Data"))
    assert last.keys() == {"Year", "Recruitment", "StockSize"} and last["Year"] == year
    assert before["FishingPressure"] == pytest.approx(result.summary["fbar"][year - 1])
    caught = result.data.catch_in_weight(range(year - 1, year))[0]
    assert before["Catches"] == before["Landings"] == pytest.approx(caught)
    bias = {node.tag: node.text for node in root.find("Assessment_retro-bias")}
    assert float(bias["SSBrho"]) == pytest.approx(result.retrospective.rho["ssb"])
    assert (bias["TerminalYear"], bias["RetroAssessment"]) == (str(year - 1), "2")


def test_bad_requests_write_nothing(assessed, tmp_path):
    for format, options, message in (
        ("sag", {}, "such as cod"),
        ("sag", WHO | {"stock_code": "../cod"}, "such as cod"),
        ("sag", WHO | {"elements": {"Flim": 1}}, "no element 'Flim'"),
        ("pdf", {}, "sag, taf"),
    ):
        with pytest.raises(InputError, match=message):
            baranov.export(assessed(0), format, tmp_path, **options)
    (tmp_path / "stock.csv").write_text("mine")
    with pytest.raises(InputError, match=r"stock\.csv"):
        baranov.export(assessed(0), "flr", tmp_path)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


def test_the_taf_scripts_give_the_same_tac(assessed, tmp_path, monkeypatch):
    baranov.save(assessed(0), tmp_path / "result", report=False)
    assert main(["export", tmp_path / "result", "--format", "taf", "--out", tmp_path / "taf"]) == 0
    monkeypatch.chdir(tmp_path / "taf")
    listed = re.findall(r"@Misc\{(.*),", (tmp_path / "taf/boot/DATA.bib").read_text())
    assert sorted(listed) == sorted(p.name for p in (tmp_path / "taf/boot/initial/data").iterdir())
    assert baranov.read_stock(".") == assessed(0).data
    with (tmp_path / "taf/settings.toml").open("a", encoding="utf-8") as settings:
        settings.write("[diagnostics]\nretro = 0\nhindcast = 0\nleave_one_out = false\n")
    program, *words = re.findall('"(.*?)"', (tmp_path / "taf/model.R").read_text().split("\n")[3])
    monkeypatch.setattr("baranov.api.storage._report", lambda *given: None)
    assert program == "baranov" and main([*words, "--jobs", "1"]) == 0
    assert baranov.load("model").advice.tac == pytest.approx(assessed(0).advice.tac, rel=1e-9)


@pytest.mark.parametrize("name", ["empirical", "survey", "depletion", "bream"])
def test_other_kinds_of_data_go_to_taf(name, tmp_path):
    settings = {"tac": {"survey_draws": 0}} if name == "bream" else None
    result = baranov.assess(baranov.example(name, tmp_path / "data"), settings, workers=1)
    baranov.export(result, "taf", tmp_path / "taf")
    again = baranov.assess(tmp_path / "taf/settings.toml", model=result.model.name, workers=1)
    assert (again.advice.tac, again.advice.unit) == (result.advice.tac, result.advice.unit)


def test_lowestoft_files_read_back_by_name_and_by_index(assessed, stock, tmp_path):
    baranov.export(assessed(0), "lowestoft", tmp_path)
    for source in (tmp_path, tmp_path / "index.txt"):
        found = read(source)
        assert [f.observations for f in found.fleets] == [f.observations for f in stock.fleets]
        assert (found.maturity, found.stock_weight) == (stock.maturity, stock.stock_weight)


def test_the_flr_slots_give_the_fits_ssb_and_catch(assessed, tmp_path):
    baranov.export(assessed(0), "flr", tmp_path)
    slots = pd.read_csv(tmp_path / "stock.csv").pivot(index=["year", "age"], columns="slot")["data"]
    assert len(slots.columns) == 13 and slots.notna().all().all()
    dead = slots["harvest"] * slots["harvest.spwn"] + slots["m"] * slots["m.spwn"]
    ssb = (
        (slots["stock.n"] * np.exp(-dead) * slots["stock.wt"] * slots["mat"]).groupby("year").sum()
    )
    np.testing.assert_allclose(ssb, assessed(0).summary["ssb"][ssb.index])
    np.testing.assert_allclose(slots["landings.n"] + slots["discards.n"], slots["catch.n"])


def test_an_imported_assessment_goes_to_taf(assessed, agreed, tmp_path):
    fit = assessed(0)
    data = AssessedStock.of(fit.data, fit.by_age("numbers"), fit.by_age("fishing_mortality"))
    data = replace(data, fbar_ages=(3, 5))
    result = baranov.assess(data, {"advice": agreed}, model="imported", workers=1)
    baranov.export(result, "taf", tmp_path)
    settings = tmp_path / "settings.toml"
    assert baranov.advise(settings, settings).advice.tac == pytest.approx(result.advice.tac)
