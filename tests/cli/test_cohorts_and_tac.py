import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from baranov.api.methods import cohorts, tac
from baranov.api.storage import load
from baranov.cli.main import main
from baranov.language import Translator
from baranov.report.blocks import Chart
from baranov.report.contents import contents_of
from tests.models.cohorts.simulated import simulate


def test_cohorts(tmp_path, capsys):
    data = simulate(years=8, ages=5, process=0.05, noise=0.1, plus_group=True).data
    paths = [str(tmp_path / f"{name}.csv") for name in ("n", "c")]
    for path, table in zip(paths, (data.abundance, data.catch), strict=True):
        table.to_frame().to_csv(path)
    out = tmp_path / "out"
    options = ["--plus-group", "--show-cohorts", "2004", "--bandwidth", "0.05", "--starts", "1"]
    assert main(["cohorts", *paths, *options, "--out", str(out)]) == 0
    assert "Catch in numbers in 2008" in capsys.readouterr().out
    stored = json.loads((out / "result.json").read_text(encoding="utf-8"))
    assert stored["n_parameters"] == 9 + 8 + 3 * 8
    states = pd.read_csv(out / "states.csv")
    assert list(states.columns[:6]) == ["year", "age", "observed", "deterministic", "median", "mad"]
    assert states["observed"][states["year"] > 2007].isna().all()
    assert (out / "figures" / "cohort_10.png").exists()
    assert "could not show" not in (out / "report.html").read_text(encoding="utf-8")
    refitted = load(out).refit().values
    assert [refitted[key] for key in ("objective", "log_likelihood")] == pytest.approx(
        [stored["objective"], stored["log_likelihood"]]
    )


def test_tac(reference, tmp_path, capsys):
    table, out = str(reference / "tac" / "volgograd-bream.csv"), tmp_path / "out"
    (tmp_path / "tac.toml").write_text("[tac]\nsurvey_draws = 5\nbase_year = 2002")
    assert main(["tac", table, "--config", str(tmp_path / "tac.toml"), "--out", str(out)]) == 0
    printed = capsys.readouterr().out
    assert "2004: 748.6 t" in printed
    assert "Binds: biomass must not fall below its limit (2004)" in printed
    stored = json.loads((out / "result.json").read_text(encoding="utf-8"))
    assert stored["tac"] == pytest.approx([733.718, 748.626], abs=1e-3)
    assert "could not show" not in (out / "report.html").read_text(encoding="utf-8")
    assert (out / "tac.xlsx").is_file()
    # The workbook is there to be edited, so the result must not depend on it.
    (out / "tac.xlsx").write_bytes(b"edited")
    assert load(out).values["tac"] == stored["tac"]

    assert main(["tac", table, "--natural-mortality", "0.2", "--out", str(out)]) == 2
    assert "these conflict at age 6" in capsys.readouterr().err


def test_reports_and_warnings_are_all_in_russian(reference):
    data = simulate(years=5, ages=5, process=0.05, noise=0.1, plus_group=True).data
    catch, abundance = data.catch.values.copy(), data.abundance.values.copy()
    catch[-1], catch[0, 0], abundance[1, 0] = 0, 1e6, np.nan
    tables = {
        "catch": data.catch.with_values(catch),
        "abundance": data.catch.with_values(abundance),
    }
    data = replace(data, weight=data.catch, **tables)
    faulty = cohorts(data, starts=1, particles=20, check_particles=[20], residuals_by_age=True)
    assert len(faulty.warnings) >= 7
    t = Translator("ru")
    for result in faulty, tac(reference / "tac" / "volgograd-bream.csv", survey_draws=3):
        contents = contents_of(result, t)
        assert not contents.faults
        for chart in contents.all(Chart):
            chart.draw()
    assert t.missing == set()
