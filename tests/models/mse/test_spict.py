"""SPiCT as the truth of a closed loop, and as the model that is refitted."""

from dataclasses import replace

import numpy as np
import pytest

import baranov
from baranov.advice.settings import AdviceSettings
from baranov.models.spict.projection import SpictProjection
from tests.models.spict.stocks import simulated

DATA, _ = simulated(0, years=20)
SMALL = {"years": 3, "replicates": 2, "workers": 1}


@pytest.fixture(scope="module")
def fit():
    return baranov.advise(baranov.spict(DATA, shape=2))


def test_each_draw_takes_its_own_catch_whatever_the_others_take(fit):
    stock = SpictProjection(fit, AdviceSettings()).first(1)
    catches = np.linspace(0, 50, len(stock.unchanged_f))
    taken, alone = stock.taking(catches), stock.taking(np.where(catches > 49, catches, 0))
    np.testing.assert_allclose(stock.fished(taken.f).catch, catches, rtol=1e-6)
    np.testing.assert_allclose(*(own.next.fished(0.0).biomass[-50:] for own in (taken, alone)))


def test_fmsy_leads_to_msy_in_the_short_cut(fit):
    result = baranov.mse(fit, estimator="shortcut", rule="a", years=30, replicates=100, workers=1)
    last = result.tables["trajectories"].iloc[-1]
    assert last["catch"] == pytest.approx(fit.values["msy"], rel=0.15)


@pytest.mark.parametrize("has_effort", [False, True])
def test_refits_follow_the_truth(fit, has_effort):
    if has_effort:
        effort = replace(DATA.catch, value=DATA.catch.value / DATA.indices["survey"].value)
        fit = baranov.advise(baranov.spict(replace(DATA, indices={}, effort=effort), shape=2))
    result = baranov.mse(fit, **SMALL)
    assert not result.tables["performance"]["failed_refits"].any()
    catches = result.tables["trajectories"]["catch"][1:]
    np.testing.assert_allclose(catches, fit.values["advice"]["tac"], rtol=0.4)
