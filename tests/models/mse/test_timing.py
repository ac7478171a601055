"""Late data, TACs for several years and a creeping catchability, against what must follow."""

from dataclasses import replace

import numpy as np
import pytest

import baranov
from baranov import InputError
from baranov.data.result import Model
from tests.advice.stocks import known
from tests.models.mse.test_loop import CALM, advised

approx = pytest.approx


@pytest.fixture(scope="module")
def calm():
    return advised(noise=0, advice={"recruitment": "beverton-holt"})


def catches(fit, **settings):
    usual = {"estimator": "perfect", "replicates": 1, "years": 7}
    return (
        baranov.mse(fit, usual | settings, workers=1).tables["trajectories"]["catch"].to_numpy()[1:]
    )


def test_a_tac_holds_for_its_years_and_is_then_set_anew(calm):
    yearly, held = catches(calm, **CALM), catches(calm, **CALM, tac_years=3)
    assert held[:3] == approx(yearly[0]) and held[3:6] == approx(held[3])
    assert len({round(catch) for catch in held}) == 3


def test_late_data_cost_nothing_where_the_future_is_known(calm):
    assert catches(calm, **CALM, data_lag=2) == approx(catches(calm, **CALM), rel=1e-6)


def test_late_data_put_off_the_answer_to_poor_recruitment(calm):
    expected = catches(calm, **CALM)

    def first_cut(lag):
        poor = catches(calm, **CALM, recruitment_factor=0.5, data_lag=lag)
        return np.argmax(poor < 0.999 * expected)

    assert first_cut(2) == first_cut(0) + 2


def refitted(calm, **settings):
    """The data of each refit of a model that only takes note of them."""
    given = []

    def fit(data, settings, start):
        given.append(data)
        return replace(known(noise=0, years=data.years, last_catch=data.years[-1]), model=model)

    model = Model("known", calm.model.data_type, calm.model.settings_type, fit)
    usual = CALM | {"replicates": 1, "years": 5, "observation_error": 0}
    loop = baranov.mse(replace(calm, model=model), usual | settings, workers=1)
    assert loop.values["mse"]["failed_refits"] == 0
    return [data for data in given if data.years[-1] > 2020]


def test_refits_come_when_a_tac_ends_and_see_only_what_has_arrived(calm):
    assert [data.years[-1] for data in refitted(calm, tac_years=2)] == [2022, 2024]
    late = refitted(calm, data_lag=2, intermediate="tac")
    assert [data.years[-1] for data in late] == [2021, 2022]


def test_catchability_creeps_in_the_survey_and_not_in_the_catch(calm):
    steady, crept = (refitted(calm, catchability_creep=rate)[-1] for rate in (0, 0.05))
    survey, catch = (
        crept.fleet(name).observations.values / steady.fleet(name).observations.values
        for name in ("survey", "fleet 1")
    )
    assert survey[-5:] == approx(np.outer(1.05 ** np.arange(5), np.ones(6)))
    assert catch == approx(1)


def test_creep_needs_refits_and_real_indices(calm):
    with pytest.raises(InputError, match="catchability_creep applies only"):
        catches(calm, catchability_creep=0.02)
    with pytest.raises(InputError, match="trawl"):
        refitted(calm, catchability_creep=0.02, creeping=["trawl"])
