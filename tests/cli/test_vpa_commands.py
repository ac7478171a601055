import json

import pytest

from baranov.cli.main import main
from benchmarks.vpa_stocks import simulate, with_values
from tests.files import write_stock

STOCK = simulate(7, n_years=12, n_ages=6, catch_sd=0.1, survey_sd=0.2).stock


@pytest.fixture
def folder(tmp_path):
    write_stock(STOCK, tmp_path / "stock")
    return tmp_path / "stock"


def stored(out):
    return json.loads((out / "result.json").read_text(encoding="utf-8"))


def test_xsa_uses_its_file_and_marks_a_fit_that_did_not_converge(folder, tmp_path):
    (folder / "xsa.toml").write_text("maxit = 6\nfbar = [2, 3]")
    (folder / "cannibalism.csv").write_text("2002\nPredator age,4,\nPrey age,1,2\n1,0.1,0.2\n")
    out = tmp_path / "out"
    assert main(["xsa", folder, "--out", out]) == 3
    assert stored(out)["converged"] is False
    assert stored(out)["fbar_ages"] == [2, 3]
    for name in ("survivors", "catchability_residuals", "cannibalism"):
        assert (out / "figures" / f"{name}.png").is_file()


def test_tisvpa_takes_its_options(folder, tmp_path):
    out = tmp_path / "out"
    options = ["--loss", "amd", "--control", "mixed", "--bootstrap", "0", "--retro", "1"]
    assert main(["tisvpa", folder, *options, "--jobs", "1", "--lang", "ru", "--out", out]) == 0
    assert stored(out)["settings"]["loss"] == "amd"
    assert stored(out)["settings"]["control"] == "mixed"
    assert "ssb" in stored(out)["mohn_rho"]
    assert "с программой ВНИРО она не сравнивалась" in (out / "report.html").read_text("utf-8")
    for name in ("loss_profiles", "factors"):
        assert (out / "figures" / f"{name}.png").is_file()


@pytest.mark.parametrize("command", ["xsa", "tisvpa"])
def test_a_missing_catch_year_is_bad_input(command, tmp_path, capsys):
    def gap(values):
        values[3] = -1
        return values

    write_stock(with_values(STOCK, "Catch", gap), tmp_path / "stock")
    assert main([command, tmp_path / "stock", "--out", tmp_path / "out"]) == 2
    assert "no catch at age for 1994" in capsys.readouterr().err
