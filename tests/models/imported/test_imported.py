from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import baranov
from baranov.api.imported import as_assessment
from baranov.cli.main import main
from baranov.data.table import AgeTable
from baranov.errors import InputError
from baranov.io.formats.rfit.values import read_r_objects
from baranov.io.text.files import Log
from baranov.models.sam.simulate import simulation
from tests.r_objects import R, fl_stock, named, quant, save, save_rds

FIXTURES = Path(__file__).parents[2] / "io" / "fixtures"
TRUTH = simulation(years=15)
N, F = TRUTH.numbers, TRUTH.fishing_mortality
STOCK = fl_stock(TRUTH.stock, N, F)
AGREED = {"simulations": 0, "points": {"fmsy": 0.3, "blim": 1e5, "btrigger": 2e5}}


@pytest.fixture
def imported(tmp_path):
    return lambda changes=None: as_assessment(
        save_rds(tmp_path / "cod.rds", STOCK | (changes or {}))
    )


def codes(result):
    return {own.arguments.get("message", own).code for own in result.warnings}


def test_the_series_are_those_that_flcore_gives():
    path = FIXTURES / "flr.RData"
    expected = {k: v.array() for k, v in read_r_objects(path, Log())["expected"].entries().items()}
    result = baranov.forecast(path, simulations=0)
    for name in ("ssb", "fbar", "catch"):
        assert result.summary[name].to_numpy() == pytest.approx(expected[name])
    first = result.tables["forecast"].iloc[0]
    assert first["year"] == 2022
    for name in ("ssb", "catch", "landings"):
        assert first[name] == pytest.approx(expected[name][-1])
    assert not result.warnings
    notices = " ".join(result.data.origin.notices)
    assert "stk@stock.n was multiplied by 1000" in notices
    assert result.data.index_names


def test_the_tac_is_that_of_the_same_n_and_f_fitted_here(tmp_path):
    fit = baranov.xsa(TRUTH.stock, fbar_ages=(4, 7))
    stock = fl_stock(TRUTH.stock, fit.by_age("numbers"), fit.by_age("fishing_mortality"))
    theirs = baranov.advise(save_rds(tmp_path / "cod.rds", stock), AGREED)
    assert theirs.values["advice"]["tac"] == pytest.approx(
        baranov.advise(fit, AGREED).values["advice"]["tac"]
    )
    both = baranov.compare([fit, tmp_path / "cod.rds"], retro=1, workers=1)
    assert both.tables["comparison"]["fit"].tolist() == ["xsa", "cod"]
    assert both.tables["comparison"]["rho_ssb"].isna().tolist() == [False, True]
    assert not both.warnings


def test_the_command_uses_the_settings_beside_it_and_says_what_the_risk_lacks(
    tmp_path, capsys, monkeypatch
):
    monkeypatch.setattr("baranov.report.images.png_of", lambda *_: b"")
    (tmp_path / "settings.toml").write_text(
        "[imported]\nfbar_ages = [5, 6]\n[advice]\nsimulations = 21\n"
        "points = { fmsy = 0.3, blim = 1e5, btrigger = 2e5 }\nlong_run = { runs = 10 }\n"
    )
    path, out = save_rds(tmp_path / "cod.rds", STOCK), tmp_path / "out"
    assert main(["advice", path, "--out", out, "--lang", "ru"]) == 0
    said = "не учитывают ошибку нынешнего запаса"
    assert said in capsys.readouterr().out and said in (out / "report.html").read_text("utf-8")
    result = baranov.load(out)
    assert (result.values["fbar_ages"], result.values["advice"]["target_f"]) == ([5, 6], 0.3)
    assert result.data.numbers == N and result.data.fbar_ages == (4, 7)
    assert "risk-complete" in [check.code for check in result.checks if not check.passed]
    with pytest.raises(InputError, match="made elsewhere"):
        result.refit(result.data.peel(1))


def test_a_harvest_rate_is_catch_over_numbers(imported):
    z = F.values + TRUTH.stock.natural_mortality.at(F.years, F.ages)
    result = imported({"harvest": quant(F.with_values(F.values / z * -np.expm1(-z)), "hr")})
    assert result.by_age("fishing_mortality").values == pytest.approx(F.values)
    assert codes(result) == {"flr-harvest-rate-solved"}


@pytest.mark.parametrize(
    ("slot", "factor", "units", "warning"),
    [
        ("stock.n", 1e3, "1", None),
        ("stock.n", 1e-3, "millions", None),
        ("stock.n", 1, "NA", None),
        ("stock.n", 1, "thousands + thousands", None),
        ("stock.n", 1, "boxes", "flr-unit-unknown"),
        ("stock.wt", 1e3, "g", None),
        ("catch.n", 1, "10^6", "flr-units-contradicted"),
    ],
)
def test_units_are_converted_or_questioned(imported, slot, factor, units, warning):
    own = STOCK.attributes[slot]
    result = imported({slot: R(own.value * factor, own.attributes | {"units": units})})
    assert result.summary.to_numpy() == pytest.approx(imported().summary.to_numpy())
    assert codes(result) == {warning} - {None}


def test_numbers_in_another_unit_than_they_state_are_noticed(imported):
    result = imported({"stock.n": quant(N.with_values(N.values * 1e3), "1000")})
    assert codes(result) == {"imported-catch-differs"}


def test_years_that_are_shifted_against_each_other_are_noticed(imported):
    shuffled = N.with_values(N.values * np.resize([1, 3, 9], (15, 1)) / 3)
    assert "imported-survival-differs" in codes(imported({"stock.n": quant(shuffled, "1000")}))


def test_survivors_without_f_are_named_with_the_setting_that_keeps_their_recruits(imported):
    f = F.with_values(np.where(np.arange(15)[:, None] == 14, np.nan, F.values))
    result = imported({"harvest": quant(f, "f")})
    assert result.summary.index[-1] == 2023
    assert f"recruits = {{ 2024 = {N.values[-1, 0]:.0f} }}" in result.warnings[0]


def test_a_stock_without_catches_or_mean_ages_gets_them_and_says_so(imported):
    none = quant(N.with_values(N.values * np.nan))
    result = imported({"catch.n": none, "catch": none, "range": named(plusgroup=np.nan)})
    z = F.values + TRUTH.stock.natural_mortality.values
    caught = N.values * F.values / z * (1 - np.exp(-z))
    assert result.data.fleets[0].observations.values == pytest.approx(caught)
    assert not result.values["plus_group"]  # The simulation's last age is one.
    assert codes(result) == {"imported-fbar-guessed", "last-age-pooled"}


def test_iterations_give_their_median(imported):
    result = imported({"stock.n": quant(N, "1000", by="iter", parts={"1": 0.5, "2": 1, "3": 7})})
    assert result.by_age("numbers") == N and codes(result) == {"flr-iterations"}


def test_n_and_f_come_from_the_fit_in_a_file_beside_an_unassessed_stock(tmp_path):
    fit = R(None, {"stock.n": quant(N), "harvest": quant(F, "f"), "class": "FLSAM"})
    save(tmp_path / "cod.sam.RData", fit=fit)
    result = as_assessment(save(tmp_path / "cod.RData", cod=fl_stock(TRUTH.stock)))
    assert result.by_age("numbers") == N
    assert set(result.data.origin.checksums) == {"cod.RData", "cod.sam.RData"}


def test_a_fit_of_sam_is_repeated_so_that_its_errors_count():
    result = as_assessment(FIXTURES / "fit.RData")
    assert result.model.name == "sam" and "last_state_covariance" in result.tables


def test_assess_never_takes_old_estimates_for_a_new_fit():
    with pytest.raises(InputError, match="sam"):
        baranov.assess(TRUTH.stock, model="imported")


def gap(table, row, columns):
    values = table.values.copy()
    values[row, columns] = np.nan
    return table.with_values(values)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"stock.n": quant(N, by="unit", parts={"F": 0.5, "M": 0.5})}, r"split by unit \(F, M\)"),
        ({"stock.n": quant(N, by="area", parts={"N": 0.2, "S": 0.8})}, r"split by area \(N, S\)"),
        ({"m": quant(N, by="season", parts={"1": 1, "2": 1})}, "cod@m is split by season"),
        ({"harvest": quant(gap(F, -1, 0), "f")}, "missing in 2024, at ages 2"),
        ({"harvest": quant(gap(F, 3, slice(None)), "f")}, "missing in 2013"),
        ({"harvest": quant(F.with_values(F.values * 9), "hr")}, "1 or more in 2010"),
        ({"harvest": quant(replace(F, first_age=1), "f")}, "must be the same"),
        ({"harvest": quant(F.with_values(F.values * np.nan))}, "has not been assessed"),
        ({"mat": quant(AgeTable.full(N.years, N.ages, np.nan))}, "cod@mat holds no values"),
        ({"range": named(minfbar=1, maxfbar=4)}, "set fbar_ages"),
        ({"m": R(N.values, {"class": "FLQuant"})}, "cod.rds: this R file is damaged"),
        ({"class": "FLBiol"}, "no FLStock"),
    ],
)
def test_what_cannot_be_used_is_refused_by_name(imported, changes, cause):
    with pytest.raises(InputError, match=cause):
        imported(changes)


@pytest.mark.parametrize("name", ["her.27.3031", "mon.27.8c9a", "mac.27.nea", "aru.27.5a14"])
def test_an_ices_stock_is_forecast_from_its_own_last_year(reference, name):
    result = baranov.forecast(reference / "ices-stocks" / f"{name}.rds", simulations=0)
    first, last = result.tables["forecast"].iloc[0], result.summary.iloc[-1]
    assert (first["ssb"], first["fbar"]) == pytest.approx((last["ssb"], last["fbar"]))
    assert not any(code.startswith(("flr", "imported")) for code in codes(result))
