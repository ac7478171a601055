"""The forecast assumptions that working groups use, each against a plain calculation."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import baranov
from baranov.errors import InputError
from baranov.models.sam.simulate import simulated_stock
from tests.advice.stocks import SELECTION, WEIGHT, known

approx = pytest.approx
POINTS = {"blim": 300, "btrigger": 400, "fmsy": 0.25}
AGREED = {"simulations": 0, "plausible_range": False, "points": POINTS, "long_run": {"runs": 5}}


def advice_of(fit, **changes):
    return baranov.advise(fit, **AGREED | changes).values["advice"]


@cache
def fitted(recruitment):
    return baranov.sam(simulated_stock(years=20), recruitment=recruitment)


def test_weighted_f_is_the_mean_by_numbers_in_targets_and_points():
    fit = known()
    fit = replace(fit, values={**fit.values, "fbar_ages": [1, 4]})
    result = baranov.forecast(
        fit, simulations=0, weighted_f=True, f=[None, 0.2], f_multiplier=["-", "-", 1]
    )
    at_age = result.tables["forecast_inputs"].query("age <= 4").groupby("year")
    means = [np.average(rows["f"], weights=rows["numbers"]) for _, rows in at_age]
    assert list(result.tables["forecast"]["fbar"]) == approx(means)
    assert means[1] == approx(0.2)
    assert list(at_age.get_group(2020)["f"]) == approx(0.3 * SELECTION[:4])
    assert list(at_age.get_group(2022)["f"]) == approx(list(at_age.get_group(2021)["f"]))

    plain, weighted = (
        baranov.advise(fit, **AGREED, weighted_f=own).values["reference_points"]["fspr"]
        for own in (False, True)
    )
    f = plain * SELECTION[:4] / SELECTION[:4].mean()
    numbers = np.exp(-np.cumsum([0, *(f[:3] + 0.2)]))
    assert weighted == approx(np.average(f, weights=numbers), rel=1e-5)


def test_status_quo_as_a_mean_of_years_capped_by_the_tac():
    fit = known()
    mean = fit.summary["fbar"].iloc[-3:].mean()
    free = advice_of(fit, status_quo_years=3, intermediate={"max_catch": 5000})["intermediate"][0]
    assert free["f"] == approx(mean)
    capped = advice_of(fit, status_quo_years=3, intermediate={"max_catch": 0.5 * free["catch"]})
    assert capped["intermediate"][0]["catch"] == approx(0.5 * free["catch"])


def test_discards_have_their_own_years():
    landed = np.outer(np.append(np.full(39, 0.9), 0.4), np.ones_like(WEIGHT))
    for years, share in ((None, 0.8), (1, 0.4), ([2000, 2010], 0.9)):
        advice = advice_of(known(landed=landed), discard_years=years)
        assert advice["landings"] == approx(share * advice["tac"])


def test_without_noise_in_f_its_limits_do_not_widen():
    for f_noise, sd in ((False, 0.2), (True, (0.2**2 + 3 * 0.1**2) ** 0.5)):
        last = baranov.forecast(known(sd=0.2), f_noise=f_noise).tables["forecast"].iloc[-1]
        assert np.log(last["fbar_high"] / last["fbar"]) == approx(1.96 * sd, rel=0.05)


def test_an_earlier_base_year_starts_from_that_years_estimates_and_errors():
    fit = fitted("random-walk")
    year = fit.summary.index[-3]
    first = baranov.forecast(fit, base_year=year).tables["forecast"].iloc[0]
    names = ["recruitment", "recruitment_low", "recruitment_high"]
    assert first["year"] == year
    assert list(first[names]) == approx(list(fit.summary.loc[year, names]), rel=0.03)
    assert advice_of(known(), base_year=2019)["year"] == 2021
    with pytest.raises(InputError, match="base_year"):
        baranov.forecast(fit, base_year=3000)


def test_recruitment_from_the_fits_own_process():
    def recruits(fit):
        result = baranov.forecast(fit, recruitment="model", simulations=0)
        return list(result.tables["forecast"]["recruitment"][1:])

    walk, level = fitted("random-walk"), fitted("constant")
    assert recruits(walk) == approx([walk.summary["recruitment"].iloc[-1]] * 3)
    mean = np.exp(np.log(level.summary["recruitment"].iloc[1:]).mean())
    assert recruits(level) == approx([mean] * 3, rel=0.01)
    with pytest.raises(InputError, match="no recruitment process"):
        recruits(known())


def test_the_rule_can_read_the_spawning_of_the_year_before():
    result = baranov.advise(known(), **AGREED, rule_ssb="year-before")
    ssb = result.tables["advice_forecast"].set_index("year")["ssb"]
    assert result.values["advice"]["rule_biomass"] == approx(ssb[2021])


@pytest.mark.parametrize(
    ("last_catch", "changes", "words"),
    [
        (2020, {}, "set tac_year = 2021"),
        (2019, {}, "2020 is being fished"),
        (2017, {}, "after the model's last, 2020"),
        (2020, {"tac_year": 2021}, "Set by tac_year"),
    ],
)
def test_the_tac_year_is_explained(last_catch, changes, words):
    assert words in advice_of(known(last_catch=last_catch), **changes)["year_basis"]


def test_below_btrigger_the_fmsy_range_is_scaled_and_has_no_upper_end():
    points = POINTS | {"btrigger": 5000, "fmsy_lower": 0.2, "fmsy_upper": 0.3}
    result = baranov.advise(known(), **AGREED | {"points": points})
    f = result.tables["scenarios"].set_index("basis")["f"]
    share = result.values["advice"]["rule_biomass"] / 5000
    assert f["F = Fmsy lower × SSB/Btrigger"] == approx(0.2 * share)
    assert f["F = Fmsy × SSB/Btrigger"] == approx(f["Advice"]) == approx(0.25 * share)
    assert "F = Fmsy upper" not in f
