"""The empirical rules in the closed loop."""

import numpy as np
import pytest

import baranov
from baranov.data.lengths import length_at_f_equal_m, mean_length_from
from baranov.evaluation.mse.indicators import LengthKey
from baranov.language import Translator
from baranov.models.empirical.procedure import procedure_of
from baranov.models.procedure import LengthSampling
from baranov.models.sam.simulate import simulated_stock
from baranov.report.blocks import Headline
from baranov.report.contents import contents_of

POINTS = {"blim": 2e5, "bpa": 3e5, "btrigger": 3e5, "fmsy": 0.3, "fpa": 0.5, "flim": 0.7}
ADVICE = {"points": POINTS, "simulations": 0, "long_run": {"runs": 3}, "previous_tac": 1e5}
GROWTH = {"linf": 120, "k": 0.15}
QUICK = {"model": "empirical", "replicates": 3, "years": 6, "workers": 1}


@pytest.fixture(scope="module")
def fit():
    return baranov.advise(baranov.xsa(simulated_stock(years=20)), ADVICE)


def catches(result):
    """Years from the first TAC, by run."""
    return (
        result.tables["single_runs"]
        .pivot(index="year", columns="replicate", values="catch")
        .iloc[1:]
    )


@pytest.mark.parametrize("settings", [{"rule": "rfb"}, {"rule": "rb"}, {"harvest_rate": 900}])
def test_the_loop_gives_the_tac_that_the_command_does(settings, tmp_path):
    result = baranov.empirical(baranov.example("empirical", tmp_path), itrigger=2, **settings)
    rule, data = procedure_of(result), result.data
    numbers = data.lengths.numbers[-1] if rule.reads_lengths else None
    index, advice = data.indices["index"][:-1], result.values["advice"]
    assert rule.tac(advice["previous_advice"], index, numbers) == pytest.approx(advice["tac"])
    assert np.isnan(rule.tac(1, np.append(index, [np.nan] * 2), numbers))


def test_simulated_lengths_have_beverton_and_holts_mean():
    ages, k = range(4, 80), 0.05
    key = LengthKey.of(ages, 100, k, LengthSampling(cv=0.01, fish=200_000))
    sample = key.sample(np.exp(-3 * k * np.array(ages)), np.random.default_rng(1))
    lc = -100 * np.expm1(-k * ages[0])
    assert mean_length_from(0, key.lengths, sample) == pytest.approx(
        length_at_f_equal_m(lc, 100), rel=0.01
    )


def test_rfb_holds_for_two_years_and_follows_the_true_lengths(fit):
    own = {"rule": "rfb", "itrigger": 1e-9, **GROWTH}
    result = baranov.mse(fit, assessment=own, **QUICK)
    taken = catches(result).to_numpy()
    np.testing.assert_allclose(taken[::2], taken[1::2], rtol=1e-4)
    change = taken[2::2] / taken[:-2:2]
    assert (change > 0.699).all() and (change < 1.201).all() and np.ptp(taken[-1]) > 0
    assert (result.values["mse"]["rule"], result.values["mse"]["failed_refits"]) == ("rfb", 0)
    # Fish that are smaller than the rule believes look overfished.
    stunted = baranov.mse(fit, assessment=own, lengths={"linf": 85}, **QUICK)
    assert (catches(stunted).iloc[-1] < taken[-1]).all()
    t = Translator("ru")
    contents = contents_of(result, t)
    assert contents.all(Headline)[0].value == "rfb" and not contents.faults and not t.missing


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"ftarget": [0.2]}, "'ftarget' does not apply"),
        ({"assessment": {"rule": "rfb"}}, "give both 'linf' and 'k'"),
        ({"assessment": {"mean_length": 50}}, "cannot be used in a closed loop"),
    ],
)
def test_settings_that_cannot_apply_are_refused(settings, cause, fit):
    with pytest.raises(baranov.InputError, match=cause):
        baranov.mse(fit, **QUICK, **settings)
