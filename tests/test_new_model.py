"""A model is one module and one line of the registry; shared code never asks for its name."""

import ast
import json
import re
from pathlib import Path

import numpy as np
import pytest

import baranov
from baranov import registry
from baranov.cli.main import main

SETTINGS = """
[toy]
assumed_f = 0.5
[sam]
fbar_ages = [5, 7]
[advice]
simulations = 0
long_run.runs = 5
points = { fmsy = 0.2, blim = 1e5, btrigger = 1.5e5 }
"""


@pytest.fixture(autouse=True)
def stock(tmp_path, monkeypatch):
    entry = registry.Entry("tests.toy.catch_curve", "Catch at age", ("Stock",))
    monkeypatch.setitem(registry.MODELS, "toy", entry)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("baranov.report.images.png_of", lambda *_: b"png")
    with (baranov.example("cod", "cod") / "settings.toml").open("a") as file:
        file.write(SETTINGS)


def test_it_has_a_command_with_its_own_and_the_shared_flags(capsys):
    assert main(["--help"]) == 0
    assert re.search(r"toy +Catch at age", capsys.readouterr().out)
    assert main(["toy", "cod", "--assumed-f", "0.4", "--retro", "2", "--jobs", "1"]) == 0
    result = baranov.load("toy-result")
    assert result.summary["fbar"].iloc[-1] == 0.4
    assert result.values["mohn_rho"] == {"recruitment": 0, "ssb": 0, "fbar": 0}
    assert result.values["fbar_ages"] == [5, 7]


def test_its_section_is_checked_before_any_fit(capsys):
    Path("slip.toml").write_text("[toy]\nassumed_g = 1")
    assert main(["toy", "cod", "--config", "slip.toml"]) == 2
    assert "is it 'assumed_f'?" in capsys.readouterr().err


def test_the_agreed_points_reach_its_advice_by_either_road():
    assert main(["toy", "cod"]) == 0
    whole = baranov.assess("cod", model="toy", workers=1)
    for advised in (baranov.advise("toy-result"), whole):
        advice, ages = advised.values["advice"], advised.tables["forecast_inputs"]
        assert (advice["target_f"], advice["status_quo_f"]) == (0.2, 0.5)
        year = ages[ages["year"] == advice["year"]]
        z = 0.2 + year["natural_mortality"]
        by_hand = (year["numbers"] * 0.2 / z * -np.expm1(-z) * year["catch_weight"]).sum()
        assert advice["tac"] == pytest.approx(by_hand)


@pytest.mark.parametrize(
    ("lang", "words"),
    [("en", ["Recommended TAC", "Mohn"]), ("ru", ["Рекомендуемый ОДУ", "Мона"])],
)
def test_it_has_a_report_in_both_languages(lang, words):
    assert main(["assess", "cod", "--model", "toy", "--jobs", "1", "--lang", lang]) == 0
    page = Path("assess-result/report.html").read_text(encoding="utf-8")
    assert all(word in page for word in words)
    assert not re.search("could not show|не удалось показать", page)
    checks = json.loads(Path("assess-result/result.json").read_bytes())["checks"]
    assert {check["code"]: check["passed"] for check in checks}["retrospective"]


def test_no_code_compares_anything_with_a_models_name():
    found = []
    for path in Path(baranov.__file__).parent.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Compare) and re.search(r"model|method", ast.unparse(node)):
                constants = {own.value for own in ast.walk(node) if isinstance(own, ast.Constant)}
                found += [f"{path.name}:{node.lineno}"] * bool(constants & {*registry.MODELS})
    assert found == []


@pytest.mark.parametrize("name", registry.MODELS)
def test_the_registry_names_the_data_that_each_model_takes(name):
    kind = registry.model_named(name).data_type
    taken = (kind, *getattr(kind, "MADE_FROM", ()))
    assert registry.MODELS[name].takes == tuple(own.__name__ for own in taken)


def test_few_places_ask_which_kind_of_data_they_have():
    found = []
    for path in Path(baranov.__file__).parent.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Call) and ast.unparse(node.func) in (
                "isinstance",
                "issubclass",
            ):
                kinds = set(re.findall(r"\w+", ast.unparse(node.args[1]))) & {*registry.DATA}
                found += [f"{path.name}:{node.lineno}"] * bool(kinds)
    assert len(found) <= 10, found
