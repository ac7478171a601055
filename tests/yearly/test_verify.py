import json
import re
import tomllib
from pathlib import Path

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
