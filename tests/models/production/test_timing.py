"""Indices within the year and with their own CVs, from the table to the likelihood."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import multivariate_normal

from baranov.api.methods import production
from baranov.api.storage import load, save
from baranov.data.series import CatchSeries
from baranov.errors import InputError
from baranov.io.readers.series import read_series
from benchmarks.production_stocks import GROWTH, simulate

YEARS, RATE, K, NOISE, SD = 12, 0.3, 1000.0, 0.04, 0.05
QUICK = {"models": "schaefer", "shortened": 0, "intervals": False}


def linear(x, r=(0.01, 1.0)):
    return r * (1 - x)


@pytest.mark.parametrize("is_open", [False, True])
@pytest.mark.parametrize("is_timed", [False, True])
def test_the_likelihood_and_biomass_are_those_of_the_joint_normal(is_timed, is_open):
    rng = np.random.default_rng(1)
    catch = np.append(rng.uniform(30, 120, YEARS - 2), [90, 90])
    mean = [K]
    for taken in catch:
        mean.append(mean[-1] + RATE * (K - mean[-1]) - taken)
    lags = np.subtract.outer(range(YEARS + 1), range(YEARS + 1))
    carried = np.tril((1 - RATE) ** np.abs(lags)) * NOISE * K
    timing = np.array([rng.uniform(0, 1, YEARS), np.zeros(YEARS)]) * is_timed
    reads = np.vstack(
        [
            np.eye(YEARS, YEARS + 1) * (1 - s[:, None]) + np.eye(YEARS, YEARS + 1, 1) * s[:, None]
            for s in timing
        ]
    )
    values, cv = rng.uniform(700, 900, (2, YEARS)), rng.uniform(0.02, 0.2, YEARS)
    own = (SD * values.mean(axis=1, keepdims=True)) ** 2 + (values * [cv, 0 * cv]) ** 2
    states = carried @ carried.T
    covariance = reads @ states @ reads.T + np.diag(own.ravel())
    errors = values.ravel() - reads @ mean
    gain = states @ reads.T @ np.linalg.inv(covariance)

    catch[-1] = np.nan if is_open else catch[-1]
    indices = dict(zip("ab", values, strict=True))
    data = CatchSeries("s", 2000, catch, indices, timing={"a": timing[0]}, cv={"a": cv})
    fixed = {"K": K, "r": RATE, "q": 1, "observation_sd": SD, "process_sd": NOISE}
    result = production(
        data, models=[linear], errors="additive", fixed=fixed, shortened=0, draws=5000
    )
    assert result.values["nll"] == pytest.approx(
        -multivariate_normal(cov=covariance).logpdf(errors), abs=1e-4
    )
    smoothed, summary = mean + gain @ errors, result.summary
    np.testing.assert_allclose(summary["biomass"], smoothed[: len(summary)], rtol=1e-6)
    np.testing.assert_allclose(result.tables["fitted"]["predicted"], reads @ smoothed, rtol=1e-6)
    sd = np.sqrt(np.diag(states - gain @ reads @ states))[len(summary) - 1]
    assert result.tables["draws"]["biomass_0"].std() == pytest.approx(sd, rel=0.04)
    codes = {warning.code for warning in result.warnings}
    assert ("index-in-open-year" in codes) == (is_open and is_timed)


def test_the_end_of_a_year_is_the_start_of_the_next():
    data = simulate("deriso_schnute", 1, years=16).data
    survey = data.indices["survey"]
    early = replace(data, indices={"survey": np.append(np.nan, survey[1:])})
    late = replace(data, indices={"survey": np.append(survey[1:], np.nan)}, timing={"survey": 1})
    settings = QUICK | GROWTH | {"models": "deriso_schnute", "fixed": {"M": 0.3, "compensation": 4}}
    one, other = (production(own, settings) for own in (early, late))
    np.testing.assert_allclose(other.summary["biomass"], one.summary["biomass"], rtol=1e-3)
    np.testing.assert_allclose(
        *(own.tables["residuals"]["residual"] for own in (one, other)), atol=1e-2
    )


def test_a_value_with_a_huge_cv_hardly_counts_and_details_are_stored(tmp_path):
    data = simulate("schaefer", 1, years=20).data
    survey, cv = data.indices["survey"].copy(), np.full(20, 0.1)
    survey[12], cv[12], cv[3] = 5 * survey[12], 1e30, np.nan
    data = replace(data, indices={"survey": survey}, cv={"survey": cv}, timing={"survey": 0.5})
    result = production(data, QUICK)
    survey[[3, 12]] = np.nan
    without = production(replace(data, indices={"survey": survey}), QUICK)
    np.testing.assert_allclose(result.summary["biomass"], without.summary["biomass"], rtol=0.01)
    assert any("no CV in 1994" in warning for warning in result.warnings)
    assert (
        load(save(result, tmp_path / "result", report=False)).data == data != replace(data, cv={})
    )
    assert list(data.peel(18).cv["survey"]) == [0.1, 0.1]


def read(tmp_path, text):
    (tmp_path / "stock.csv").write_text(text.replace("|", "\n"), encoding="utf-8")
    return read_series(tmp_path / "stock.csv")


@pytest.mark.parametrize(
    "text",
    [
        "year,catch,cpue,survey,survey cv,survey timing|2000,9,1,40,.2,.375|2001,8,2,50,.1,.625",
        "year,catch,SE of survey,cpue,survey,Survey month|2000,9,8,1,40,5|2001,8,5,2,50,8",
        "year,catch,cpue,survey (t),CV (%),month|2000,9,1,40,20,5|2001,8,2,50,10,8",
        "year,catch,cpue,survey,log se,месяц|2000,9,1,40,.198042,5|2001,8,2,50,.099751,8",
        "year,series,value,se,timing|2000,catch,9,,|2001,catch,8,,|2000,cpue,1,,|2001,cpue,2,,|"
        "2000,survey,40,8,.375|2001,survey,50,5,.625",
        "year,catch,series,index,cv,month|2000,9,cpue,1,,|2001,8,cpue,2,,|"
        "2000,9,survey,40,.2,5|2001,8,survey,50,.1,8",
    ],
)
def test_wide_and_long_tables_give_timing_and_cv(tmp_path, text):
    data = read(tmp_path, text)
    np.testing.assert_allclose(data.usable, [[1, 40], [2, 50]])
    np.testing.assert_allclose(data.cvs, [[0, 0.2], [0, 0.1]], rtol=1e-4)
    np.testing.assert_allclose(data.times, [[0, 0.375], [0, 0.625]])


@pytest.mark.parametrize(
    ("header", "words"),
    [("catch,cv,cpue", "not an index"), ("catch,cpue,cv", "no likely errors")],
)
def test_errors_that_are_not_those_of_an_index_are_named_and_left(tmp_path, header, words):
    data = read(tmp_path, f"year,{header}|2000,90,20,30|2001,80,25,35")
    assert (data.index_names, data.cv) == (("cpue",), {})
    assert any(words in notice for notice in data.origin.notices)


def test_a_timing_outside_the_year_is_refused(tmp_path):
    with pytest.raises(InputError, match="line 3: 'timing' must be between 0 and 1"):
        read(tmp_path, "year,catch,cpue,timing|2000,9,1,.5|2001,8,2,6")
