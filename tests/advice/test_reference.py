"""Real stocks, fitted here, against the forecasts of the R package and published advice."""

from functools import cache

import pandas as pd
import pytest

from baranov.api.advice import advise, forecast
from baranov.api.methods import sam, xsa
from tests.advice.stocks import as_r_fitted

approx = pytest.approx
COD = ("barents-cod-2019-sam0", "barents-cod-2019-sam1")
fitted = cache(sam)


@pytest.mark.parametrize(
    "case", [*COD, "blue-whiting", "north-sea-cod", "north-sea-herring", "north-sea-saithe"]
)
def test_the_status_quo_forecast_matches_r(reference, case):
    expected = pd.read_csv(reference / "sam" / case / "expected" / "forecast.csv")
    found = forecast(fitted(reference / "sam" / case), f_multiplier=[1, 1, 1, 1]).tables["forecast"]
    assert list(found.columns[: expected.shape[1]]) == list(expected.columns)
    assert list(found["year"]) == list(expected["year"])
    for name in ("ssb", "catch", "fbar"):
        assert list(found[name]) == approx(list(expected[name]), rel=0.05)
        for limit in (f"{name}_low", f"{name}_high"):
            assert list(found[limit]) == approx(list(expected[limit]), rel=0.1)


def test_the_two_cod_models_give_the_papers_tacs_with_the_latest_weights(reference):
    assumed = {"rule": "cod", "previous_tac": 725_000, "biology_years": 1}
    advice = [advise(fitted(reference / "sam" / case), assumed).values["advice"] for case in COD]
    assert [each["year"] for each in advice] == [2020, 2020]
    assert advice[1]["tac"] / advice[0]["tac"] == approx(766.7 / 689.7, abs=0.015)


@pytest.mark.parametrize("case", ["baltic-herring-four-fleets", "mackerel-tags", "barents-haddock"])
def test_the_defaults_advise_on_other_stocks(reference, case):
    fit = as_r_fitted(reference / "sam" / case)
    result = advise(fit, simulations=101, plausible_range=False)
    points, advice = result.values["reference_points"], result.values["advice"]
    assert fit.summary["ssb"].min() <= points["blim"] < points["bpa"] < points["bmsy"]
    assert points["fmsy_lower"] < points["fmsy"] <= points["fp05"] < points["flim"]
    assert 0 < advice["f"] <= points["fmsy"] * (1 + 1e-6)
    assert result.tables["forecast"]["ssb"][0] == approx(fit.summary["ssb"].iloc[-1], rel=0.005)


def test_a_vpa_is_forecast_from_its_own_last_year(reference):
    fit = xsa(reference / "xsa" / "channel-plaice")
    result = advise(fit, simulations=101)
    first, last = result.tables["forecast"].iloc[0], fit.summary.iloc[-1]
    assert (first["ssb"], first["fbar"]) == approx((last["ssb"], last["fbar"]))
    assert result.values["advice"]["year"] == fit.summary.index[-1] + 2
    assert result.values["advice"]["assumptions"]["state_error"] is False
