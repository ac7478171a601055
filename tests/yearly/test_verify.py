import json
import re
import shutil
import tomllib
from pathlib import Path

import pytest

import baranov
from baranov.cli.main import main
from baranov.data.settings import dotted
from baranov.evaluation.yearly.moved_defaults import BLIM, MOVED

ROOT = Path(__file__).parents[2]


def test_a_result_agrees_with_itself_until_its_tac_is_edited(assessed, tmp_path, capsys):
    baranov.save(baranov.forecast(assessed(0), f=[None, 0.2, 0.2]), tmp_path, report=False)
    assert main(["verify", tmp_path, "--jobs", "1"]) == 0
    assert "Everything agrees" in capsys.readouterr().out

    document = json.loads((tmp_path / "result.json").read_text(encoding="utf-8"))
    document["advice"]["tac"] *= 1.001
    (tmp_path / "result.json").write_text(json.dumps(document))
    found = baranov.verify(tmp_path, workers=1)
    assert list(found.table["item"][~found.table["agrees"]]) == ["tac"]
    assert not found.is_explained


def test_a_moved_default_is_named():
    found = baranov.verify(ROOT / "tests/api/format_1/assess", workers=1)
    table = found.table.set_index("item")
    assert table["agrees"][["tac", "nll", "summary", "numbers"]].all() and not found.agrees
    assert table["explained_by"]["reference_points.bpa"] == "[advice] least_ssb_sd = 0"
    assert found.is_explained


@pytest.mark.parametrize("name", ["format_1/cohorts", "format_1/production", "format_2/production"])
def test_an_earlier_releases_draws_are_within_random_error(name, capsys):
    assert main(["verify", ROOT / "tests/api" / name, "--jobs", "1"]) == 0
    assert "Every difference is within the method's random error" in capsys.readouterr().out


def test_last_digits_that_move_the_estimated_points_are_no_unexplained_difference():
    assert baranov.verify(ROOT / "tests/api/format_3/cohorts", workers=1).is_explained


def test_random_error_hides_no_figure_that_is_not_drawn(tmp_path):
    folder = shutil.copytree(ROOT / "tests/api/format_1/production", tmp_path / "edited")
    document = json.loads((folder / "result.json").read_text(encoding="utf-8"))
    document["msy"] *= 1.001
    (folder / "result.json").write_text(json.dumps(document))
    causes = baranov.verify(folder, workers=1).table.set_index("item")["explained_by"]
    assert (causes["msy"], causes["summary"]) == ("", "random error")


def test_every_moved_default_of_the_docs_is_known():
    text = (ROOT / "docs/upgrading.md").read_text(encoding="utf-8")
    text = re.sub(r"### Inputs.*?(?=\n#)", "", text, flags=re.DOTALL)
    rows = [row for row in text.splitlines() if re.match(r"\|(?!.*\[(inputs|compare)\])", row)]
    lines = [
        line for row in rows for line in re.findall(r"`([\w.]+ = [^`]+)`", row.split(" | ")[-1])
    ]
    documented = [pair for line in lines for pair in dotted(tomllib.loads(line)).items()]
    known = [(moved.setting, moved.value) for moved in (*MOVED, *BLIM)]
    assert len(documented) > 10 and [pair for pair in documented if pair not in known] == []
