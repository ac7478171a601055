"""What XSA and TISVPA must both do."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
import pytest

import baranov
from baranov.api.advice import forecast
from baranov.api.compare import compare
from baranov.api.diagnostics import diagnose
from baranov.api.methods import tisvpa, xsa
from baranov.api.storage import load, save
from baranov.data.fleet import Fleet, FleetKind
from baranov.errors import InputError
from baranov.language import Translator
from baranov.models.sam.defaults import resolved
from baranov.models.sam.settings import SamSettings
from baranov.parallel.map import Workers
from baranov.report.blocks import Chart
from baranov.report.contents import contents_of
from baranov.report.pages import pages_of
from benchmarks.vpa_stocks import M, simulate, with_values

STOCK = simulate(7, n_years=16, n_ages=7, catch_sd=0.1, survey_sd=0.2).stock
FITS = {"xsa": partial(xsa, qage=4), "tisvpa": partial(tisvpa, bootstrap=0)}


@pytest.fixture(params=FITS)
def fit(request):
    return FITS[request.param]


def with_catch(cells, value, stock=STOCK):
    def change(values):
        values[cells] = value
        return values

    return with_values(stock, "Catch", change)


def split(share=0.3):
    """The catch as two fleets."""
    whole = STOCK.fleets[0]
    return [
        replace(whole, name=name, observations=whole.observations.with_values(values))
        for name, part in (("Trawl", share), ("Line", 1 - share))
        for values in [whole.observations.values * part]
    ]


@pytest.mark.parametrize("value", [np.nan, -1, 0])
def test_years_without_catch_are_refused_by_name(fit, value):
    stock = with_catch([2, 3, 6], value)
    with pytest.raises(InputError, match=r"no catch at age for 1993-1994, 1997.*first_year = 1998"):
        fit(stock)
    assert fit(stock, first_year=1998).summary.index[0] == 1998


def test_one_fleets_missing_year_is_refused_by_name(fit):
    trawl, line = split()
    with pytest.raises(InputError, match=r"fleet 'Line' has no catch at age.* for 2006"):
        fit(replace(STOCK, fleets=(trawl, line.until(2005), *STOCK.surveys)))


def test_fleets_and_their_sums_add_up(fit):
    expected = fit(STOCK).summary
    fleets = split()
    pd.testing.assert_frame_equal(
        fit(replace(STOCK, fleets=(*fleets, *STOCK.surveys))).summary, expected, rtol=1e-5
    )
    total = Fleet("Both", FleetKind.SUM, STOCK.fleets[0].observations, parts=("Trawl", "Line"))
    fleets = (*(fleet.until(2000) for fleet in fleets), total, *STOCK.surveys)
    pd.testing.assert_frame_equal(fit(replace(STOCK, fleets=fleets)).summary, expected, rtol=1e-5)


def test_zero_catches_are_listed_and_leave_the_stock_whole(fit):
    # The corners, the oldest true age, the last year and the middle.
    stock = with_catch(([0, 15, 5, 15, 8], [5, 0, 5, 3, 2]), 0)
    result = fit(stock)
    assert result.converged
    assert any("2006 (1); 1999 (3); 2006 (4); 1991, 1996 (6)" in text for text in result.warnings)
    n, f = (result.by_age(name).values for name in ("numbers", "fishing_mortality"))
    assert np.isfinite(result.summary).all(axis=None)
    assert (n[1:] > 0).all()
    assert f[8, 2] == pytest.approx(0, abs=1e-12)
    np.testing.assert_allclose(n[1:, 1:-1], (n * np.exp(-f - M))[:-1, :-2])


def test_other_units_give_the_same_result_rescaled(fit):
    stock = with_values(with_values(STOCK, "Catch", lambda v: v / 1e6), "Spring", lambda v: v * 50)
    ratio = fit(stock).summary / fit(STOCK).summary
    np.testing.assert_allclose(ratio["ssb"], 1e-6, rtol=1e-4)
    np.testing.assert_allclose(ratio["fbar"], 1, rtol=1e-4)


def test_ssb_counts_the_deaths_before_spawning(fit):
    def share(value):
        return STOCK.maturity.with_values(np.full((16, 7), value))

    catch = replace(STOCK.fleets[0], prop_f=share(0.2))
    result = fit(replace(STOCK, fleets=(catch, *STOCK.surveys), prop_m=share(0.3)), fbar=(2, 3))
    n, f = (result.by_age(name).values for name in ("numbers", "fishing_mortality"))
    spawners = n * np.exp(-0.2 * f - 0.3 * M) * STOCK.maturity.values * STOCK.stock_weight.values
    np.testing.assert_allclose(result.summary["ssb"], spawners.sum(axis=1))
    np.testing.assert_allclose(result.summary["fbar"], f[:, 1:3].mean(axis=1))


def test_missing_biology_is_named(fit):
    with pytest.raises(InputError, match=r"natural mortality is missing for 2006 \(1\)"):
        fit(replace(STOCK, natural_mortality=STOCK.natural_mortality.until(2005)))
    result = fit(replace(STOCK, maturity=STOCK.maturity.until(2005)))
    assert any("missing for 2006" in warning for warning in result.warnings)


def test_hidden_index_values_are_still_predicted(fit):
    fitted = fit(STOCK.hide_indices(2004)).tables["fitted"].query("fleet == 'Spring'")
    assert len(fitted) == 16 * 6
    assert fitted.query("year > 2004")["observed"].isna().all()
    assert (fitted[["predicted", "log_sd"]] > 0).all(axis=None)


def test_the_shared_diagnostics_forecast_storage_and_report_work(fit, tmp_path):
    result = diagnose(fit(STOCK), workers=Workers(1), retro=2, hindcast=2)
    result = forecast(result, f_multiplier=[1, 1, 1], simulations=50)
    assert not [warning for warning in result.warnings if "fail" in warning]
    assert np.isfinite(result.values["mohn_rho"]["ssb"])
    assert set(result.values["mase"]) == {"Spring", "Autumn"}
    assert (result.tables["forecast"]["ssb"] > 0).all()

    loaded = load(save(result, tmp_path / "result", report=False))
    assert loaded.settings == result.settings
    pd.testing.assert_frame_equal(loaded.refit(STOCK.peel(1)).summary, fit(STOCK.peel(1)).summary)
    own = {"xsa": {"survivors"}, "tisvpa": {"loss_profiles", "factors"}}[result.model.name]
    assert own <= {chart.name for chart in contents_of(loaded, Translator()).all(Chart)}


def test_mean_f_is_over_the_ages_that_sam_would_use(tmp_path):
    folder = baranov.example("cod", tmp_path)
    usual = resolved(SamSettings(), baranov.read_stock(folder)).fbar_ages
    assert baranov.xsa(folder).settings.fbar_ages == usual
    (folder / "sam.toml").write_text("fbar_ages = [4, 7]")
    assert baranov.xsa(folder).values["fbar_ages"] == [4, 7]
    assert baranov.xsa(folder, {"fbar_ages": [3, 4]}, fbar=[3, 5]).values["fbar_ages"] == [3, 5]


def test_the_two_compare():
    result = compare(
        [fit(STOCK) for fit in FITS.values()], workers=Workers(1), retro=1, weight_years=2
    )
    assert result.tables["ensemble_weights"]["weight"].sum() == pytest.approx(1)


@pytest.mark.parametrize(
    "case",
    [
        "baltic-herring-four-fleets",
        "barents-haddock",
        "blue-whiting",
        "mackerel-tags",
        "north-sea-cod",
        "north-sea-saithe",
        "norwegian-herring-separable-f",
    ],
)
def test_defaults_fit_the_sam_stocks_and_speak_russian(reference, case):
    folder = reference / "sam" / case
    sam = pd.read_csv(folder / "expected" / "summary.csv").set_index("year")
    for result in (xsa(folder), tisvpa(folder, bootstrap=0)):
        assert result.converged
        # The early years of a VPA hardly depend on its tuning.
        early = result.summary.iloc[:10]
        assert 0.5 < np.median(early["fbar"] / sam["fbar"][early.index]) < 2
        russian = Translator("ru")
        list(pages_of(result).sections(result, russian))
        for text in (*result.warnings, result.data.origin.notices[-1]):
            russian.message(text)
        assert not russian.missing


def test_the_gap_in_north_sea_herring_is_refused(reference, fit):
    with pytest.raises(InputError, match="1978-1979"):
        fit(reference / "sam" / "north-sea-herring")
