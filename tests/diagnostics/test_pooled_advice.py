"""One TAC from the members of a comparison."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import baranov
from baranov import messages as msg
from baranov.advice.records import Tac
from baranov.cli.main import main
from baranov.errors import InputError
from baranov.evaluation.compare.members import members_of
from baranov.evaluation.compare.pooled import mixture_quantile
from baranov.models.sam.simulate import simulated_stock

ADVICE = {"simulations": 501, "long_run": {"runs": 5}, "plausible_range": False}
NO_REFITS = {"retro": 0, "weight_years": 0, "workers": 1}


@pytest.fixture(scope="module")
def fits():
    stock = simulated_stock(years=20)
    m = stock.natural_mortality
    higher = replace(stock, natural_mortality=m.with_values(1.5 * m.values))
    return {
        n: baranov.advise(baranov.sam(s), ADVICE) for n, s in (("low", stock), ("high", higher))
    }


@pytest.fixture(scope="module")
def both(fits):
    return baranov.compare(fits, retro=0, weight_years=2, workers=1)


def codes(messages):
    return {message.code for message in messages}


def test_a_comparison_gives_each_fits_advice_warnings_and_what_differs(fits):
    low = fits["low"].extended(warnings=[msg.warning("ssb-vague")])
    high = baranov.advise(fits["high"], rule="a")
    result = baranov.compare({"low": low, "high": high}, **NO_REFITS)
    for row, fit in zip(result.comparison.fits.to_dict("records"), (low, high), strict=True):
        advice = fit.advice
        assert (row["tac"], row["risk"], row["blim"]) == (
            advice.tac,
            advice.risk,
            advice.points["blim"],
        )
    assert (
        result.comparison.fits["delta_aic"].notna().all()
        and result.comparison.likelihood_ratios.empty
    )
    differing = set(result.tables["comparison_settings"]["setting"])
    assert differing == {"advice.rule", "Stock.natural_mortality"}
    assert f"low: {msg.warning('ssb-vague')}" in result.warnings


def test_all_the_weight_on_one_member_gives_its_own_tac_and_risk(fits, both):
    advice = baranov.advise(both, weights={"low": 0, "high": 3}).advice
    assert isinstance(advice, Tac) and advice.reliable and advice.unit == "t"
    assert (advice.tac, advice.risk) == approx((fits["high"].advice.tac, fits["high"].advice.risk))


def test_the_risk_and_the_table_equal_each_members_own_advice_at_that_catch(fits, both):
    points = {"blim": fits["low"].advice.next_biomass}
    advice = baranov.advise(both, weights="low=0.3,high=0.7", points=points, rule="a").advice
    assert advice.tac_low < advice.tac < advice.tac_high
    alone = [
        baranov.advise(f, points=points, rule=lambda _: advice.tac).advice for f in fits.values()
    ]
    assert 0 < advice.risk == approx(0.3 * alone[0].risk + 0.7 * alone[1].risk)
    rows = advice.decisions.query("tac_of == ''")
    assert list(rows["f_over_fmsy"]) == approx([one.f / one.points["fmsy"] for one in alone])
    assert len(advice.decisions) == 6


def test_a_member_that_is_not_reliable_or_did_not_converge_gets_no_weight(fits):
    doubted = baranov.advise(fits["high"], previous_tac=4)
    members = {
        "doubted": doubted,
        "low": fits["low"],
        "stalled": replace(fits["high"], converged=False),
    }
    result = baranov.advise(baranov.compare(members, **NO_REFITS))
    assert result.advice.weights == {"doubted": 0, "low": 1, "stalled": 0}
    assert result.advice.tac == approx(fits["low"].advice.tac) and result.advice.reliable
    assert codes(result.advice.caveats) == {"member-alone"}
    with pytest.raises(InputError, match=r"no member that has weight.*doubted"):
        baranov.advise(result, weights={"doubted": 1, "low": 0, "stalled": 0})


def test_the_command_advises_from_the_folder_alone(both, tmp_path, capsys):
    folder = baranov.save(both, tmp_path / "both", report=False)
    assert main(["advice", folder, "--weights", "skill", "--out", folder]) == 0
    advice = baranov.load(folder).advice
    assert advice.weights == approx(both.comparison.weights)
    assert advice.tac == approx(baranov.advise(both).advice.tac)
    assert "If this is right" in capsys.readouterr().out
    (folder / "members" / "2" / "numbers.csv").unlink()
    with pytest.raises(InputError, match="does not hold its fit 'high'"):
        baranov.advise(folder)


def test_other_stocks_and_unclear_weights_are_refused(fits, both):
    doubled = fits["high"].tables["summary"].assign(catch=lambda table: 1000 * table["catch"])
    apart = {"low": fits["low"], "kg": fits["high"].extended(tables={"summary": doubled})}
    with pytest.raises(InputError, match="not one stock in one unit"):
        baranov.advise(baranov.compare(apart, **NO_REFITS))
    for weights, cause in (({"low": 1}, "each of these fits"), ("best", "none of skill, equal")):
        with pytest.raises(InputError, match=cause):
            baranov.advise(both, weights=weights)


def test_a_production_model_joins_with_its_own_points(reference):
    fit = baranov.advise(baranov.sam(reference / "sam" / "north-sea-cod"), ADVICE)
    joined = baranov.compare({"sam": fit}, join=["spict"], **NO_REFITS)
    alone = baranov.advise(baranov.spict(fit.data.as_series()), intermediate={"catch": 50_000})
    result = baranov.advise(joined, points={"blim": 100_000}, intermediate={"catch": 50_000})
    table = result.comparison.fits
    assert list(table["blim"]) == approx([100_000, alone.advice.points["blim"]])
    assert table["tac"][1] == approx(alone.advice.tac) and result.advice.weights["spict"] == 0.5
    loop = baranov.mse(joined, estimator="perfect", replicates=21, years=3, workers=1)
    rows = loop.tables["performance"].groupby("operating_model")["ssb"].last()
    assert rows["spict"] > 2 * rows["base"]  # Each on its own scale.


def test_a_member_is_an_operating_model_that_equals_its_own_loop(both):
    size = {"estimator": "perfect", "replicates": 21, "years": 4, "workers": 1}
    rows = baranov.mse(both, **size).tables["performance"]
    for name, member in (("base", "low"), ("high", "high")):
        alone = baranov.mse(members_of(both)[member], **size).tables["performance"]
        mine = rows[rows["operating_model"] == name]
        assert mine[["catch", "risk3"]].to_numpy() == approx(alone[["catch", "risk3"]].to_numpy())


def test_the_bases_assessment_is_refitted_to_a_member_with_the_same_data(fits):
    xsa = baranov.advise(baranov.xsa(fits["low"].data), ADVICE)
    both = baranov.compare({"xsa": xsa, "sam": fits["low"]}, **NO_REFITS)
    loop = baranov.mse(both, replicates=1, years=2, workers=1)
    assert set(loop.tables["performance"]["operating_model"]) == {"base", "sam"}
    assert loop.values["mse"]["assessment"] == "xsa" and "member-by-short-cut" not in codes(
        loop.warnings
    )


@given(st.integers(0, 1000), st.integers(1, 4), st.integers(1, 4))
def test_whole_weights_are_the_same_as_repeating_the_draws(seed, one, other):
    first, second = np.random.default_rng(seed).lognormal([[0], [1]], size=(2, 7))
    repeated = np.concatenate([np.tile(first, one), np.tile(second, other)])
    assert mixture_quantile([first, second], [one, other], 0.5) == approx(np.median(repeated))


def test_the_members_back_tests_reach_the_pooled_risk(fits, both):
    assert baranov.advise(both, weights="equal").advice.backtest_risk is None
    tested = {name: baranov.backtest(fit, years=2, workers=1) for name, fit in fits.items()}
    comparison = baranov.compare(tested, **NO_REFITS)
    risks = [fit.advice.backtest_risk for fit in tested.values()]
    assert comparison.comparison.fits["backtest_risk"].tolist() == risks
    alone = baranov.advise(comparison, weights={"low": 1, "high": 0})
    assert alone.advice.backtest_risk == approx(risks[0], rel=1e-3)
    assert alone.advice.backtest_risk > alone.advice.risk
    (check,) = (check for check in alone.checks if check.code == "risk")
    assert check.passed == (risks[0] <= 0.05) and "back-test" in str(check.detail)
