"""The folders in ``format_3`` were saved by release 1.2.0. Never save them again."""

import json
from pathlib import Path

import pytest

import baranov
from baranov.language import Translator
from baranov.report.contents import contents_of
from baranov.report.page import html_of

SAVED = Path(__file__).parent / "format_3"


@pytest.mark.parametrize("folder", sorted(SAVED.iterdir()), ids=lambda folder: folder.name)
def test_a_result_opens_whole_and_speaks_russian(folder):
    stored, result = json.loads((folder / "result.json").read_bytes()), baranov.load(folder)
    assert stored["format_version"] == 3
    assert list(result.tables) == list(stored["storage"]["tables"])
    assert list(result.warnings) == stored["warnings"]
    for key in ("tac", "unit", "reliable") if "advice" in stored else ():
        assert getattr(result.advice, key) == stored["advice"][key]
    t = Translator("ru")
    contents = contents_of(result, t)
    html_of(contents, {}, t)
    assert not contents.faults and not t.missing


@pytest.mark.parametrize("folder", ["format_1/tac", "format_2/sam", "format_2/empirical"])
def test_a_tac_of_an_earlier_format_gets_its_verdict(folder):
    advice = baranov.load(SAVED.parent / folder).advice
    assert advice.tac > 0 and advice.unit and advice.reliable is (not advice.reasons)
