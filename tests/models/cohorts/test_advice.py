"""The cohort model as a stock at age."""

from dataclasses import replace

import numpy as np
import pytest

import baranov
from baranov import AgeTable, InputError
from baranov.api.inputs import read

approx = pytest.approx
POINTS = {"blim": 40_000, "bpa": 50_000, "btrigger": 50_000, "fmsy": 0.3}
QUICK = {"points": POINTS, "simulations": 201, "long_run": {"runs": 3}, "plausible_range": False}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return baranov.example("cohorts", tmp_path_factory.mktemp("cohorts"))


@pytest.fixture(scope="module")
def fit(folder):
    return baranov.cohorts(folder, starts=1, method="grid")


def small(fit, **changes):
    return baranov.cohorts(replace(fit.data.peel(12), **changes), starts=1, particles=100)


def test_the_tac_by_hand(fit):
    numbers, f = (fit.by_age(name).values[-1] for name in ("numbers", "fishing_mortality"))
    natural = fit.by_age("natural_mortality").values
    survivors = np.append(30_000, (numbers * np.exp(-f - natural[-1]))[:-1])
    f, weights = 0.3 * f / f[2:6].mean(), fit.data.weight.values[-1]
    z = f + natural[-5:].mean(axis=0)
    misfit = np.exp(fit.tables["stage1_residuals"].groupby("age")["nu"].median().to_numpy())
    settings = {"simulations": 0, "tac_year": 2025, "recruits": {2025: 30_000}}
    advice = baranov.advise(fit, QUICK | settings).advice
    assert advice.biomass == approx(survivors @ (weights * fit.data.maturity.values[-1]))
    assert advice.tac == approx(survivors * f / z * (1 - np.exp(-z)) * misfit @ weights)
    assert (advice.unit, advice.reliable) == ("t", True)


def test_the_forecast_has_the_spread_of_the_posterior(fit):
    """Stage 2 predicts the same year by convolution, without the normal approximation."""
    states = fit.tables["states"].query("year == 2025 and age >= 3")
    spawning = np.exp(states["median"]) * (fit.data.weights.values * fit.data.mature.values)[-1, 2:]
    sd = np.linalg.norm(spawning * (states["q975"] - states["q025"])) / spawning.sum()
    first = baranov.forecast(fit).forecast.series.iloc[0]
    assert first["year"] == 2025
    assert np.log(first["ssb_high"] / first["ssb_low"]) == approx(sd, rel=0.25)


def test_the_forecast_in_numbers_is_the_same_with_or_without_the_stock_at_age(fit):
    plain = fit.refit(settings=fit.settings.changed(at_age=False))
    one, other = (baranov.forecast(each, f_multiplier=[0.5, 1]) for each in (fit, plain))
    assert one.tables["catch_forecast"].equals(other.tables["catch_forecast"])
    assert one.tables["forecast"]["fbar"].to_numpy() == approx(other.tables["forecast"]["fbar"])


def test_without_maturity_all_fish_count_and_the_verdict_says_so(fit):
    result = small(fit, maturity=None)
    assert result.summary["ssb"].equals(result.summary["tsb"])
    caveats = baranov.advise(result, QUICK).advice.caveats
    assert "cohorts-without-maturity" in [caveat.code for caveat in caveats]


def test_without_weights_there_is_no_tac_also_after_saving(fit, tmp_path):
    baranov.save(small(fit, weight=None), tmp_path / "out", report=False)
    with pytest.raises(InputError, match="advice needs"):
        baranov.advise(tmp_path / "out")


def test_maturity_is_read_as_one_row_in_percent(folder, tmp_path):
    for name in ("abundance.csv", "catch.csv", "weight.csv"):
        (tmp_path / name).write_bytes((folder / name).read_bytes())
    rows = zip(range(1, 9), (0, 10, 50, 90, 100, 100, 100, 100), strict=True)
    text = "Возраст;Зрелость, %\n" + "".join(f"{age};{share}\n" for age, share in rows)
    (tmp_path / "Зрелость.csv").write_text(text, encoding="utf-8")
    assert read(tmp_path).mature.values == approx(read(folder).mature.values)
    with pytest.raises(InputError, match="has none at 3-8"):
        replace(read(folder), maturity=AgeTable(2024, 1, np.array([[0.0, 0.5]])))


def test_a_closed_loop_refits_it(fit):
    advised = baranov.advise(small(fit), QUICK)
    loop = baranov.mse(advised, replicates=1, years=2, workers=1)
    assert (loop.values["mse"]["assessment"], loop.values["mse"]["failed_refits"]) == ("cohorts", 0)
    assert loop.tables["trajectories"]["catch"][1] == approx(advised.advice.tac, rel=0.1)
