"""Weights and averages across model families."""

import numpy as np
import pandas as pd
import pytest

from baranov.api.methods import production, sam, xsa
from baranov.data.result import Model, Result
from baranov.data.series import CatchSeries
from baranov.data.settings import Settings
from baranov.errors import InputError
from baranov.evaluation.compare.weights import weigh
from baranov.models.sam.simulate import simulated_stock
from baranov.parallel.map import Workers

SERIAL = Workers(1)
INDEX = np.exp(0.1 * np.arange(12))


class LastValue(Settings):
    """Predicts the last value seen, times ``growth`` a year."""

    growth: float
    biomass: float = 1.0
    fails_after: int = 9999


def fit(data, settings, start=None):
    cells = data.index_cells()
    last = cells.dropna().iloc[-1]
    if start and last["year"] > settings.fails_after:
        raise FloatingPointError
    predicted = last["observed"] * np.exp(settings.growth * (cells["year"] - last["year"]))
    level = settings.biomass
    summary = pd.DataFrame({"year": data.years, "biomass": level})
    summary = summary.assign(biomass_low=level / np.exp(0.196), biomass_high=level * np.exp(0.196))
    tables = {"fitted": cells.assign(predicted=predicted), "summary": summary}
    return Result(Model("last", CatchSeries, LastValue, fit), data, settings, True, {}, tables)


def result(index=INDEX, name="survey", **settings):
    return fit(CatchSeries("s", 2001, np.ones(12), {name: index}), LastValue(**settings))


def test_weights_scores_and_averages_have_their_closed_forms():
    results = {"near": result(growth=0.06), "far": result(7 * INDEX, growth=0.05, biomass=10)}
    ensemble = weigh(results, 5, SERIAL)
    near = 0.08**-3 / (0.08**-3 + 0.1**-3)
    assert ensemble.weights == pytest.approx({"near": near, "far": 1 - near}, abs=1e-3)
    scores = ensemble.tables["ensemble_weights"]
    np.testing.assert_allclose(scores[["rmse", "mase"]], [[0.08, 0.4], [0.1, 0.5]])
    assert list(ensemble.tables["ensemble_weight_series"]["year"].unique()) == [2010, 2011, 2012]

    rng = np.random.default_rng(0)
    mixture = np.where(rng.random(200_000) < near, 1, 10) * rng.lognormal(0, 0.1, 200_000)
    last = ensemble.tables["ensemble_summary"].iloc[-1]
    expected = [10 ** (1 - near), *np.quantile(mixture, [0.025, 0.975])]
    np.testing.assert_allclose(last[["biomass", "biomass_low", "biomass_high"]], expected, 0.005)
    assert last["relative_biomass"] == pytest.approx(1)


def test_a_clear_winner_is_used_alone_and_failed_years_are_named():
    results = {"good": result(growth=0.099, fails_after=2008), "bad": result(growth=0)}
    ensemble = weigh(results, 5, SERIAL)
    assert ensemble.weights == {"good": 1, "bad": 0}
    assert "'good' could not forecast 2011-2012" in ensemble.warnings[0]
    with pytest.raises(InputError, match="'good' could forecast none of 2008-2012"):
        weigh(results | {"good": result(growth=0, fails_after=0)}, 5, SERIAL)


@pytest.mark.parametrize("other", [{"name": "another"}, {"index": INDEX**2}])
def test_different_observations_are_not_weighed(other):
    with pytest.raises(InputError, match="share no index observations"):
        weigh({"a": result(growth=0), "b": result(growth=0, **other)}, 5, SERIAL)


def test_sam_xsa_and_a_production_model_are_scored_on_one_survey_biomass():
    stock = simulated_stock(1, 20)
    survey = next(fleet for fleet in stock.fleets if fleet.is_index)
    weights = stock.stock_weight.to_frame()
    index = (survey.usable.to_frame() * weights).sum(axis=1, min_count=1).reindex(stock.years)
    catch = (stock.catch_fleets[0].usable.to_frame() * weights).sum(axis=1).reindex(stock.years)
    series = CatchSeries("s", stock.years[0], catch, {survey.name: index})
    results = {
        "sam": sam(stock),
        "xsa": xsa(stock),
        "production": production(series, models="schaefer", shortened=0, draws=200),
    }
    ensemble = weigh(results, 3, SERIAL)
    forecasts = ensemble.tables["ensemble_forecasts"]
    assert len(forecasts) == 9
    np.testing.assert_allclose(forecasts["observed"], index[forecasts["year"]])
    assert np.abs(np.log(forecasts["predicted"] / forecasts["observed"])).max() < 1
    assert sum(ensemble.weights.values()) == pytest.approx(1)
    assert list(ensemble.tables["ensemble_summary"])[1::3] == ["relative_biomass", "relative_f"]

    by_age = weigh({name: results[name] for name in ("sam", "xsa")}, 1, SERIAL)
    assert (by_age.tables["ensemble_forecasts"]["age"] >= 0).all()
    assert "ssb" in by_age.tables["ensemble_summary"]
