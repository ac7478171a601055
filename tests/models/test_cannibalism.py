import pickle
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from baranov.api.advice import forecast
from baranov.api.inputs import read_stock
from baranov.api.methods import sam, tisvpa, xsa
from baranov.api.storage import load, save
from baranov.data.cannibalism import Cannibalism
from baranov.data.table import AgeTable
from baranov.errors import InputError
from baranov.io.readers.stock.cannibalism import read_cannibalism
from baranov.io.text.files import Log
from baranov.language import Translator
from baranov.models import cannibalism
from baranov.models.cannibalism import as_fitted, numbers_eaten, predation_mortality
from baranov.report.sections.cannibalism import sections
from benchmarks.vpa_stocks import M, simulate
from tests.files import read_lowestoft

PLAIN = simulate(7, n_years=16, n_ages=7, catch_sd=0.1, survey_sd=0.2).stock


def eating(years=range(1995, 2007), rate=0.3):
    """Fish of age 4 and older eat ages 0 to 2."""
    tables = tuple(AgeTable.full(years, range(4, 6), rate / (1 + prey)) for prey in range(3))
    return replace(PLAIN, cannibalism=Cannibalism(0, tables, tables))


def table(path):
    return AgeTable.from_frame(pd.read_csv(path).set_index("year"))


def test_numbers_eaten_match_the_2020_cod_assessment(reference):
    folder = reference / "sam" / "barents-cod-2020"
    stock, years = read_stock(folder), range(1984, 2020)
    n, f = (table(folder / "expected" / f"{k}.csv") for k in ("numbers", "fishing_mortality"))
    rates = read_cannibalism(reference / "cannibalism" / "per-predator", Log())
    eaten = numbers_eaten(
        rates.per_predator(years, range(3, 7), stock.ages),
        n.at(years, stock.ages),
        f.at(years, stock.ages) + stock.natural_mortality.at(years, stock.ages),
        stock.maturity.at(years, stock.ages),
    )
    expected = table(reference / "cannibalism" / "numbers_eaten.csv")
    np.testing.assert_allclose(eaten, expected.values, rtol=1e-3)


@pytest.mark.parametrize("model", ["xsa", "sam"])
def test_cod_mortality_settles_near_the_working_groups(reference, model):
    folder, years = reference / "sam" / "barents-cod-2020", range(1984, 2020)
    stock = read_stock(folder)
    base = replace(
        stock,
        natural_mortality=read_lowestoft(reference / "cannibalism" / "base_nm.dat", Log()),
        cannibalism=read_cannibalism(reference / "cannibalism" / "per-predator", Log()),
    )
    result = xsa(base) if model == "xsa" else sam(base, folder / "model.cfg", intervals=False)
    assert result.converged
    for age in (3, 4):
        ours = as_fitted(result).natural_mortality.at(years, [age])
        assert np.corrcoef(ours.T, stock.natural_mortality.at(years, [age]).T)[0, 1] > 0.9


@given(st.floats(0, 3), st.floats(0, 3), st.floats(1, 1e9))
def test_predation_mortality_inverts_the_catch_equation(m2, other, n):
    z = max(m2 + other, 1e-12)
    eaten, survivors = np.array([n * m2 / z * -np.expm1(-z)]), np.array([n * np.exp(-z)])
    assert predation_mortality(eaten, survivors, np.array([other])) == pytest.approx(m2, abs=1e-9)


@pytest.mark.parametrize("fit", [xsa, lambda stock: tisvpa(stock, bootstrap=0)])
def test_the_settled_mortality_accounts_for_the_fish_eaten(fit):
    result = fit(eating())
    assert result.converged
    years, ages = range(1995, 2007), range(1, 8)
    n = result.by_age("numbers").at(years, ages)
    m = as_fitted(result).natural_mortality.at(years, ages)
    z = m + result.by_age("fishing_mortality").at(years, ages)
    immature = 1 - PLAIN.maturity.at(years, ages)
    predators = (n * (np.exp(-z / 4) * immature + np.exp(-3 * z / 4)))[:, 3:].sum(axis=1)
    died = n * (m - M) / z * -np.expm1(-z)
    np.testing.assert_allclose(died[:, :2], np.outer(predators, [0.15, 0.1]), rtol=0.01)
    np.testing.assert_array_equal(m[:, 2:], M)

    biology = result.tables["biology"].pivot(index="year", columns="age", values="value")
    np.testing.assert_allclose(biology.loc[1995:], m)
    np.testing.assert_array_equal(biology.loc[:1994], M)
    assert "Cannibalism at prey ages 0 is outside the model's ages." in result.warnings


def test_a_peel_iterates_afresh_as_if_the_years_had_never_been_there():
    result = xsa(eating(), qage=4)
    peel = result.refit(result.data.peel(3))
    fresh = xsa(eating(range(1995, 2004)).peel(3), qage=4)
    pd.testing.assert_frame_equal(peel.summary, fresh.summary)
    own, whole = (r.by_age("predation_mortality").at([2003], [1]) for r in (peel, result))
    assert abs(own / whole - 1) > 0.01


def test_years_after_the_tables_repeat_the_last_mortality():
    result = xsa(eating(range(1995, 2005)))
    m = as_fitted(result).natural_mortality.at([2004, 2005, 2006], [1])
    assert m[0] == m[1] == m[2] > M
    assert any("tables end in 2004" in warning for warning in result.warnings)


def test_a_stored_result_refits_and_forecasts_with_the_total_mortality(tmp_path):
    result = xsa(eating())
    loaded = pickle.loads(pickle.dumps(load(save(result, tmp_path / "result", report=False))))
    pd.testing.assert_frame_equal(loaded.refit().summary, result.summary)
    same = forecast(xsa(as_fitted(result)), f_multiplier=[1, 1, 1], simulations=50)
    ours = forecast(loaded, f_multiplier=[1, 1, 1], simulations=50)
    pd.testing.assert_frame_equal(ours.tables["forecast"], same.tables["forecast"])


def test_a_stock_without_cannibalism_is_fitted_once():
    calls = []
    assert cannibalism.with_cannibalism(lambda *given: calls.append(given))(PLAIN, 1, 2) is None
    assert calls == [(PLAIN, 1, 2)]


def test_mortality_that_does_not_settle_is_reported_in_both_languages(monkeypatch):
    monkeypatch.setattr(cannibalism, "MAX_FITS", 2)
    result = xsa(eating(range(1995, 2005)))
    assert not result.converged
    assert "had not settled after 2 fits" in result.warnings[0]
    russian = Translator("ru")
    assert list(sections(result, russian))
    for warning in result.warnings:
        russian.message(warning)
    assert not russian.missing


def test_tables_that_do_not_fit_are_refused():
    with pytest.raises(InputError, match="share no year and age"):
        xsa(eating(range(1950, 1960)))
    with pytest.raises(InputError, match="half 1 of 1995, prey age 0, predator age 4"):
        eating(rate=-1)
