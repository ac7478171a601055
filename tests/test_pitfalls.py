"""Faults that users report in other assessment tools, where they cross several layers here."""

from dataclasses import replace
from functools import cache, partial
from itertools import count

import numpy as np
import pandas as pd
import pytest

import baranov
from baranov import AgeTable, InputError, Workers
from baranov.cli.main import main
from baranov.diagnostics import run, stability
from baranov.models.sam.simulate import simulated_stock
from baranov.models.tisvpa import bootstrap
from tests.files import write_stock

SERIAL = Workers(1)
STOCK = simulated_stock(years=14)
CATCH, WINTER, AUTUMN = STOCK.fleets
FITS = {
    "sam": partial(baranov.sam, intervals=False),
    "xsa": baranov.xsa,
    "tisvpa": partial(baranov.tisvpa, bootstrap=0),
}
PEELS_ONLY = {"workers": SERIAL, "residuals": False, "hindcast": 0, "leave_one_out": False}


@pytest.fixture(params=FITS)
def fit(request):
    return FITS[request.param]


def with_fleets(*fleets):
    return replace(STOCK, fleets=fleets)


def part(table, years, ages, fill=np.nan):
    return AgeTable(years[0], ages[0], np.nan_to_num(table.at(years, ages), nan=fill))


def cut(fleet, years=None, ages=None, fill=np.nan):
    table = part(fleet.observations, years or fleet.years, ages or fleet.ages, fill)
    return replace(fleet, observations=table)


def assert_same(one, other, rtol=2e-3):
    columns = ["recruitment", "ssb", "fbar"]
    pd.testing.assert_frame_equal(one.summary[columns], other.summary[columns], rtol=rtol)


def test_every_kind_of_missing_value_in_a_file_is_listed_and_not_fitted(fit, tmp_path):
    write_stock(STOCK, tmp_path)
    rows = [line.split(" ") for line in (tmp_path / "survey.dat").read_text().splitlines()]
    rows[7][1:5], rows[9][0] = ["0", "-1", "NA", ""], "0"
    (tmp_path / "survey.dat").write_text(
        "\n".join((" " if row[0].isalpha() else "\t").join(row) for row in rows)
    )
    gaps = [(WINTER.years[1], age) for age in WINTER.ages[:4]]
    gaps += [(WINTER.years[3], age) for age in WINTER.ages]
    listed = baranov.check(tmp_path).missing
    assert sorted(zip(listed["year"], listed["age"], strict=True)) == gaps
    assert set(listed["table"]) == {WINTER.name}

    values = WINTER.observations.values.copy()
    values[1, :4] = values[3] = np.nan
    winter = replace(WINTER, observations=WINTER.observations.with_values(values))
    assert_same(fit(tmp_path), fit(with_fleets(CATCH, winter, AUTUMN)), rtol=1e-9)


@cache
def from_age(fit, first_age):
    def moved(table):
        return AgeTable(table.first_year, table.first_age + first_age - 2, table.values)

    fleets = [replace(fleet, observations=moved(fleet.observations)) for fleet in STOCK.fleets]
    fleets[0] = replace(fleets[0], catch_weight=moved(CATCH.catch_weight))
    biology = {
        k: moved(getattr(STOCK, k)) for k in ("stock_weight", "maturity", "natural_mortality")
    }
    own = {"rage": first_age - 1, "qage": first_age + 5} if fit is baranov.xsa else {}
    stock = replace(with_fleets(*fleets), **biology)
    return fit(stock, fbar_ages=(first_age + 3, first_age + 6), **own)


@pytest.mark.parametrize("first_age", [0, 1, 3])
def test_the_first_age_is_only_a_label(fit, first_age):
    assert_same(from_age(fit, first_age), from_age(fit, 2))


def test_ranges_are_matched_by_label_and_one_age_is_enough(fit):
    young = cut(AUTUMN, range(2017, 2023), range(4, 5))
    stock = with_fleets(CATCH, WINTER, young)
    wide = partial(part, years=range(2000, 2025), ages=range(14), fill=0.9)
    padded = replace(
        with_fleets(
            replace(CATCH, catch_weight=wide(CATCH.catch_weight)), cut(young, STOCK.years), WINTER
        ),
        **{k: wide(getattr(STOCK, k)) for k in ("stock_weight", "maturity", "natural_mortality")},
    )
    result = fit(stock)
    assert_same(result, fit(padded))
    own = result.tables["fitted"].query("fleet == @young.name")
    assert own[["year", "age"]].values.tolist() == [[year, 4] for year in young.years]
    assert list(own["observed"]) == pytest.approx(young.observations.values[:, 0])


def test_settings_reach_fleets_named_with_a_digit_or_in_cyrillic(tmp_path):
    names = "3N spring", "Съёмка"
    write_stock(
        with_fleets(CATCH, replace(WINTER, name=names[0]), replace(AUTUMN, name=names[1])), tmp_path
    )
    for path in tmp_path.iterdir():
        path.write_bytes(path.read_text(encoding="utf-8").encode("cp866"))
    text = '[fleets."3N spring"]\npower = ["2"]\n[fleets."Съёмка"]\ncorrelation = "ar1"\n'
    (tmp_path / "sam.toml").write_text(text, encoding="cp1251")
    fleets = {WINTER.name: {"power": ["2"]}, AUTUMN.name: {"correlation": "ar1"}}
    result = FITS["sam"](tmp_path)
    assert result.data.index_names == names
    assert result.values["nll"] == pytest.approx(FITS["sam"](STOCK, fleets=fleets).values["nll"])


@pytest.mark.parametrize(
    ("method", "example"),
    [
        *((method, "cod") for method in FITS),
        ("production", "production"),
        ("cohorts", "cohorts"),
        ("tac", "bream"),
    ],
)
def test_an_unknown_setting_beside_the_data_is_named(tmp_path, method, example):
    source = baranov.example(example, tmp_path)
    (tmp_path / f"{method}.toml").write_text("seasons = 4\n")
    for reader in (getattr(baranov, method), baranov.check):
        with pytest.raises(InputError, match=rf"{method}\.toml.*seasons"):
            reader(source)


def test_index_values_that_a_model_cannot_use_are_counted(fit):
    young = cut(WINTER, ages=range(1, WINTER.ages.stop), fill=5)
    result = fit(with_fleets(CATCH, young, AUTUMN))
    used, supplied = WINTER.observations.values.size, young.observations.values.size
    if fit is FITS["sam"]:
        counts = result.values["n_observations_supplied"], result.values["n_observations"]
        assert counts[0] - counts[1] == supplied - used
        told = "'Winter survey': ages 1 are not used"
    else:
        told = f"'Winter survey': {used} of {supplied} values are used; none of ages 1"
    assert any(told in warning for warning in result.warnings)


def test_a_vpa_names_the_survey_years_before_its_first_catch():
    early = cut(AUTUMN, range(2008, 2025), fill=5)
    told = " ".join(baranov.xsa(with_fleets(CATCH, WINTER, early)).warnings)
    assert "no catch at age" not in told
    assert "'Autumn survey': 70 of 85 values are used; none from 2008-2010" in told


def test_an_age_that_is_never_fished_gets_finite_advice():
    off = {"Catch": {"fishing_mortality": [{"ages": 2, "off": True}, "7-10"]}}
    result = baranov.advise(baranov.sam(STOCK, fleets=off), simulations=101)
    assert (result.tables["fishing_mortality"]["2"] == 0).all()
    assert 0 < result.values["advice"]["tac"] < np.inf
    closed = baranov.forecast(result, f_multiplier=[1, 0, 0], simulations=0).tables["forecast"]
    assert list(closed["catch"][1:]) == [0, 0]
    assert np.isfinite(closed["ssb"]).all()


def test_a_peel_of_a_fleet_that_ends_early_equals_never_having_had_those_years(fit):
    stock = with_fleets(CATCH, cut(WINTER, range(WINTER.years[0], 2021)), AUTUMN)
    whole = fit(stock)
    known_then = [f if f.years[-1] == 2020 else cut(f, f.years[:-1]) for f in stock.fleets]
    each_shorter = [cut(f, f.years[:-1]) for f in stock.fleets]
    for peeling, fleets in (({}, known_then), ({"peeling": "each-fleet"}, each_shorter)):
        peels = baranov.diagnose(whole, retro=1, **peeling, **PEELS_ONLY).tables["retro"]
        fresh = fit(with_fleets(*fleets)).summary
        np.testing.assert_allclose(peels.set_index("year")["ssb"], fresh["ssb"], rtol=2e-3)


VPA = {"plus_group": False, "fbar_ages": (4, 6), "first_year": 2012}


@pytest.mark.parametrize(
    ("method", "options"),
    [
        ("xsa", VPA | {"rage": 2, "qage": 6, "min_nse": 0.2, "fse": 1.5, "shk_n": False}),
        ("xsa", {"shk_f": False, "qage": 5, "tsrange": 9, "tspower": 1}),
        ("xsa", {"shk_yrs": 3, "shk_ages": 2, "maxit": 500, "tol": 1e-12}),
        ("tisvpa", VPA | {"control": "mixed", "catch_share": 0.3, "cohort_factor": False}),
        ("tisvpa", {"control": "effort", "cohort_ages": (3, 7), "cohort_sd": 0.2}),
        ("tisvpa", {"unbiased": "log-catch", "loss": "amd", "catch": {"weight": 2}}),
    ],
)
def test_the_options_of_a_vpa_hold_in_every_diagnostic(method, options):
    fit = partial(FITS[method], **options)
    catch = CATCH if options.get("plus_group", True) else cut(CATCH, ages=CATCH.ages[:-1])
    stock = with_fleets(catch, WINTER, AUTUMN)
    result = baranov.diagnose(fit(stock), workers=SERIAL, retro=1, hindcast=1)
    tables = result.tables
    assert set(result.values["failed_refits"].values()) == {0}
    np.testing.assert_allclose(tables["retro"]["ssb"], fit(stock.peel(1)).summary["ssb"], 2e-3)
    alone = tables["leave_one_out"].query("without == @WINTER.name")["ssb"]
    np.testing.assert_allclose(alone, fit(with_fleets(catch, AUTUMN)).summary["ssb"], 2e-3)
    hidden = fit(stock.hide_indices(2023)).tables["fitted"]
    both = tables["hindcast"].merge(hidden, on=["fleet", "year", "age"])
    assert len(both) > 5
    np.testing.assert_allclose(both["predicted_x"], both["predicted_y"], 2e-3)


@pytest.mark.parametrize(
    "options",
    [
        {"models": ["schaefer", "ricker"], "shortened": 2, "weights": "fit", "process_noise": 0.05},
        {"models": "pella_tomlinson", "estimate_depletion": True, "bounds": {"p": (0.5, 2)}},
        {"models": "schaefer", "priors": {"r": (0.3, 0.2)}, "fixed": {"K": 1e5}, "seed": 5},
        {"models": "deriso_schnute", "rho": 0.9, "omega": 0.6, "recruitment_age": 2},
    ],
)
def test_the_options_of_production_models_hold_in_every_diagnostic(options, tmp_path):
    fit = partial(baranov.production, **{"shortened": 0, "intervals": False} | options)
    data = baranov.check(baranov.example("production", tmp_path)).data
    tables = baranov.diagnose(fit(data), workers=SERIAL, retro=1, hindcast=1).tables
    np.testing.assert_allclose(tables["retro"]["biomass"], fit(data.peel(1)).summary["biomass"])
    alone = tables["leave_one_out"].query("without == 'survey'")["biomass"]
    np.testing.assert_allclose(alone, fit(data.without("survey")).summary["biomass"])
    hidden = fit(data.hide_indices(2023)).tables["fitted"].query("year == 2024")
    assert sorted(tables["hindcast"]["predicted"]) == pytest.approx(sorted(hidden["predicted"]))


@pytest.mark.parametrize(
    "options",
    [
        {"method": "grid", "plus_group": True, "loss": "squares", "bandwidth": "scott"},
        {"adversity_ages": 1, "survival_weight": 2, "residuals_by_age": True, "particles": 200},
        {"loss": "largest", "rank_by": "likelihood", "starts": 2, "fbar_ages": (2, 3), "seed": 5},
    ],
)
def test_the_options_of_the_cohort_model_hold_in_its_peels(options, tmp_path):
    fit = partial(baranov.cohorts, **{"starts": 1} | options)
    data = baranov.check(baranov.example("cohorts", tmp_path)).data.peel(8)
    peel = baranov.diagnose(fit(data), workers=SERIAL, retro=1).tables["retro"]
    series = ["abundance", "fbar"]
    np.testing.assert_allclose(peel[series], fit(data.peel(1)).summary[series])


def test_leaving_out_the_only_survey_is_marked_and_the_rest_stands(fit):
    plain = fit(with_fleets(CATCH, WINTER))
    result = baranov.diagnose(plain, retro=1, **PEELS_ONLY | {"leave_one_out": True})
    assert result.values["failed_refits"] == {"retro": 0, "leave_one_out": 1}
    assert result.converged and np.isfinite(result.values["mohn_rho"]["ssb"])
    assert_same(result, plain, rtol=0)


def test_a_simulation_that_does_not_converge_is_counted_and_left_out(monkeypatch):
    def stalling(result, number):
        if number == 1:
            return replace(
                result, converged=False, tables={"summary": 9 * result.tables["summary"]}
            )
        return result

    monkeypatch.setattr(stability, "_simulated", stalling)
    result = stability.self_test(FITS["sam"](STOCK), 2, SERIAL)
    assert list(result.tables["self_test_runs"]["status"]) == ["not converged", "converged"]
    assert result.values["failed_refits"] == {"self_test": 1}
    assert (result.tables["self_test_errors"]["bias"] == 0).all()


def test_a_bootstrap_refit_that_fails_is_counted_and_left_out(monkeypatch):
    plain, calls = FITS["tisvpa"](STOCK), count()
    series = plain.summary[["recruitment", "ssb", "fbar", "tsb"]].to_numpy()
    monkeypatch.setattr(bootstrap, "_refit", lambda *_: series if next(calls) > 2 else None)
    asked = replace(plain, settings=plain.settings.changed(bootstrap=20))
    result = bootstrap.with_intervals(asked, SERIAL)
    assert list(result.tables["bootstrap"]["refit"]) == list(range(4, 21))
    assert "3 of 20 bootstrap refits did not converge" in result.warnings[-1]


def test_the_fit_is_saved_when_a_diagnostic_fails(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(run, "retrospective", lambda *_: 1 / 0)
    monkeypatch.setattr("baranov.api.storage._report", lambda *_: {})
    write_stock(STOCK, tmp_path / "stock")
    assert main(["sam", tmp_path / "stock", "--retro", "2", "--out", tmp_path / "out"]) == 0
    assert "'retro' failed" in capsys.readouterr().err
    assert_same(baranov.load(tmp_path / "out"), FITS["sam"](STOCK))


def test_a_fit_that_fails_says_what_to_couple_or_fix():
    result = baranov.sam(STOCK, catch_scaling=[{"years": "2011-2024"}])
    (told,) = (warning for warning in result.warnings if "logScale[0]" in warning)
    assert not result.converged
    assert "Couple" in told and "fix them" in told


def test_other_units_rescale_the_tac(tmp_path):
    def tac(factor):
        table = CATCH.observations.with_values(factor * CATCH.observations.values)
        result = baranov.xsa(with_fleets(replace(CATCH, observations=table), WINTER, AUTUMN))
        return baranov.advise(result, simulations=101).values["advice"]["tac"]

    assert tac(0.001) == pytest.approx(0.001 * tac(1), rel=1e-6)
    bream = baranov.check(baranov.example("bream", tmp_path)).data
    plans = [
        baranov.tac(replace(bream, numbers=tuple(k * n for n in bream.numbers)), survey_draws=0)
        for k in (1, 1000)
    ]
    small, large = (plan.tables["tac_by_year"]["tac"] for plan in plans)
    np.testing.assert_allclose(large, 1000 * small, rtol=1e-3)
