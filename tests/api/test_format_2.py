"""The folders in ``format_2`` stand for what users have saved. Never save them again."""

import json
from pathlib import Path

import pytest

import baranov
from baranov.language import Translator
from baranov.report.contents import contents_of
from baranov.report.page import html_of

SAVED = Path(__file__).parent / "format_2"


@pytest.mark.parametrize("folder", sorted(SAVED.iterdir()), ids=lambda folder: folder.name)
def test_a_result_opens_whole_and_speaks_russian(folder):
    stored, result = json.loads((folder / "result.json").read_bytes()), baranov.load(folder)
    assert stored["format_version"] == 2
    assert list(result.tables) == list(stored["storage"]["tables"])
    assert list(result.warnings) == stored["warnings"]
    assert [check.code for check in result.checks] == [own["code"] for own in stored["checks"]]
    t = Translator("ru")
    contents = contents_of(result, t)
    html_of(contents, {}, t)
    assert not contents.faults and not t.missing


@pytest.mark.parametrize("name", ["sam", "imported", "production", "spict"])
def test_a_result_gives_its_advice_again(name):
    stored = baranov.load(SAVED / name).values["advice"]
    assert baranov.advise(SAVED / name).values["advice"]["tac"] == pytest.approx(
        stored["tac"], 0.02
    )


@pytest.mark.parametrize("name", ["empirical", "lengths"])
def test_the_stored_inputs_give_the_stored_answer(name):
    result = baranov.load(SAVED / name)
    again = result.refit().tables["summary"].select_dtypes("number")
    stored = result.tables["summary"][again.columns]
    assert again.to_numpy() == pytest.approx(stored.to_numpy(), rel=1e-3, nan_ok=True)
