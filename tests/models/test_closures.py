"""Closed years in every model at age, on a stock whose catches and surveys are nearly exact."""

from dataclasses import replace

import numpy as np
import pytest

import baranov
from baranov.data.cannibalism import Cannibalism
from baranov.data.fleet import Fleet, FleetKind
from baranov.data.stock import Stock
from baranov.data.table import AgeTable
from baranov.errors import InputError

YEARS, AGES, M = range(2000, 2025), range(1, 9), 0.2
FITS = {
    "sam": lambda stock: baranov.sam(stock, intervals=False),
    "xsa": lambda stock: baranov.xsa(stock, qage=5, fse=2.0),
    # The simulated fishery has no cohort factor.
    "tisvpa": lambda stock: baranov.tisvpa(stock, bootstrap=0, cohort_factor=False),
    "tisvpa-effort": lambda stock: baranov.tisvpa(
        stock, bootstrap=0, cohort_factor=False, control="effort"
    ),
}


def simulated(closed=(), last_effort=1.0):
    """The stock and its true numbers. The last two years have ``last_effort`` of the usual."""
    random = np.random.RandomState(1)
    effort = np.exp(0.1 * random.standard_normal(len(YEARS))) * ~np.isin(YEARS, closed)
    effort[-2:] *= last_effort
    f = np.outer(effort, [0.05, 0.2, 0.35, 0.4, 0.4, 0.4, 0.4, 0.4])
    z, n = f + M, np.zeros(f.shape)
    n[0] = 1e5 * np.exp(-0.5 * np.arange(len(AGES)))
    n[:, 0] = 1e5 * np.exp(0.5 * random.standard_normal(len(YEARS)))
    for y in range(1, len(YEARS)):
        alive = n[y - 1] * np.exp(-z[y - 1])
        n[y, 1:] = alive[:-1]
        n[y, -1] += alive[-1]

    def seen(values):
        return AgeTable(YEARS[0], 1, values * np.exp(0.02 * random.standard_normal(values.shape)))

    weight = AgeTable.full(YEARS, AGES, 0.4 * np.array(AGES))
    catch = seen(n * f / z * -np.expm1(-z))
    fleets = (
        Fleet("Catch", FleetKind.CATCH, catch, catch_weight=weight, closed=closed),
        Fleet("Survey", FleetKind.SURVEY, seen((n * np.exp(-z / 2))[:, :-1] / 100), (0.5, 0.5)),
    )
    maturity = AgeTable.full(YEARS, AGES, np.minimum(np.arange(len(AGES)) / 3, 1))
    return Stock("Closed", fleets, weight, maturity, AgeTable.full(YEARS, AGES, M)), n


def with_catch(stock, **changes):
    return replace(stock, fleets=(replace(stock.fleets[0], **changes), *stock.fleets[1:]))


@pytest.mark.parametrize("model", FITS)
@pytest.mark.parametrize("closed", [(2022, 2023, 2024), (2000, 2012, 2013, 2023)])
def test_f_is_zero_in_closed_years_and_the_numbers_are_right(model, closed):
    stock, true = simulated(closed)
    result = FITS[model](stock)
    assert result.converged
    f = result.by_age("fishing_mortality")
    assert {year for year, _ in f.cells(f.values == 0)} == set(closed) & set(f.years)
    assert not f.at(closed[1:], AGES).any()
    np.testing.assert_allclose(result.by_age("numbers").values[-15:], true[-15:], rtol=0.15)
    assert not {"vpa-zero-catches", "tisvpa-uncaught"} & {w.code for w in result.warnings}


@pytest.mark.parametrize("model", ["xsa", "tisvpa"])
def test_a_vpa_treats_closed_years_alike_with_zeros_or_without_rows(model):
    stock, _ = simulated((2021, 2022, 2023))
    zeros = with_catch(stock, observations=stock.fleets[0].observations.until(2023))
    no_rows = with_catch(stock, observations=stock.fleets[0].observations.until(2020))
    assert FITS[model](no_rows).summary.equals(FITS[model](zeros).summary)
    assert FITS[model](zeros.peel(4)).summary.index[-1] == 2019


def test_a_vpa_refuses_undeclared_zeros_with_the_line_to_write():
    stock, _ = simulated((2022, 2023, 2024))
    with pytest.raises(InputError, match=r'closed = \{ "Catch" = \[2022, 2023, 2024\] \}'):
        baranov.xsa(with_catch(stock, closed=()))


@pytest.mark.parametrize("placeholder", [np.nan, 0])
def test_a_vpa_ends_before_an_empty_last_row(placeholder):
    stock, _ = simulated()
    table = stock.fleets[0].observations
    padded = table.with_values(np.vstack([table.values[:-1], np.full(len(AGES), placeholder)]))
    result = FITS["xsa"](with_catch(stock, observations=padded))
    assert result.summary.equals(
        FITS["xsa"](with_catch(stock, observations=table.until(2023))).summary
    )
    assert any("for 2024, so the VPA ends in 2023" in text for text in result.warnings)


@pytest.mark.parametrize("model", ["sam", "xsa", "tisvpa"])
def test_cannibalism_goes_on_through_a_closure(model):
    stock, _ = simulated((2021, 2022, 2023))
    stock = with_catch(stock, observations=stock.fleets[0].observations.until(2020))
    eaten = (AgeTable.full(YEARS, range(4, 9), 0.05),)
    result = FITS[model](replace(stock, cannibalism=Cannibalism(1, eaten, eaten)))
    assert result.converged
    assert not result.summary["fbar"].loc[2021:].any()
    assert (result.by_age("predation_mortality").at(range(2021, 2024), [1]) > 0.01).all()


def test_tisvpa_names_a_closure_that_outlasts_every_year_class():
    stock, true = simulated(tuple(range(2008, 2016)))
    with pytest.raises(InputError, match=r"closure of 2008-2015.*first_year = 2016"):
        FITS["tisvpa"](stock)
    later = baranov.tisvpa(stock, bootstrap=0, cohort_factor=False, first_year=2016)
    np.testing.assert_allclose(later.by_age("numbers").values[-1], true[-1], rtol=0.15)


def test_the_bootstrap_gives_closed_years_an_f_of_zero():
    result = baranov.tisvpa(simulated((2024,))[0], bootstrap=20, workers=1)
    assert result.summary.loc[2024, ["fbar_low", "fbar_high"]].tolist() == [0, 0]


@pytest.mark.parametrize(
    ("last_effort", "warns"), [(0.02, True), (0.2, True), (2.5, True), (1, False)]
)
def test_xsa_warns_when_shrinkage_hides_a_change_in_f(last_effort, warns):
    stock, true = simulated(last_effort=last_effort)
    result = baranov.xsa(stock, qage=5)
    wrong = abs(result.by_age("numbers").values[-1, 2:].sum() / true[-1, 2:].sum() - 1) > 0.2
    assert wrong == warns
    assert ("xsa-shrinkage-decides" in [w.code for w in result.warnings]) == warns
