import json

import pandas as pd

from baranov.cli.main import main
from benchmarks.production_stocks import simulate


def table(folder, sign=1):
    data = simulate("schaefer", 1, years=20).data
    columns = {"year": data.years, "catch": sign * data.catch, "<b>$x_{": data.indices["survey"]}
    pd.DataFrame(columns).to_csv(folder / "stock.csv", index=False)
    return str(folder / "stock.csv")


def test_the_command_writes_the_result_and_its_report(tmp_path, capsys):
    (tmp_path / "production.toml").write_text(
        "shortened = 0\ndraws = 200\n[bounds]\nr = [0.1, 1]\n"
    )
    options = ["--models", "schaefer", "--process-noise", "0", "--catches", "50,100"]
    assert main(["production", table(tmp_path), *options, "--out", str(tmp_path / "out")]) == 0
    saved = json.loads((tmp_path / "out" / "result.json").read_text(encoding="utf-8"))
    schaefer = saved["models"]["schaefer"]
    assert {"parameters", "msy", "aic", "weight_fit", "weight_forecast"} <= set(schaefer)
    assert schaefer["parameters"]["process_sd"] == 0
    assert saved["settings"]["bounds"] == {"r": [0.1, 1]}
    assert set(pd.read_csv(tmp_path / "out" / "production_forecast.csv")["catch_asked"]) == {
        50,
        100,
    }
    assert (tmp_path / "out" / "residual_tests.csv").exists()
    assert (tmp_path / "out" / "figures" / "fit_to_indices.png").exists()
    assert "<b>$x" not in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert "MSY" in capsys.readouterr().out


def test_a_negative_catch_is_bad_input(tmp_path, capsys):
    assert main(["production", table(tmp_path, -1), "--out", str(tmp_path / "out")]) == 2
    assert "line 2: the catch of 1991" in capsys.readouterr().err
