"""Closures, sums with missing parts, and data that the model cannot use."""

import struct
from dataclasses import replace

import numpy as np
import pytest

import baranov
from baranov.data.fits import LastState
from baranov.data.fleet import Fleet, FleetKind
from baranov.data.table import AgeTable
from baranov.diagnostics.hindcast import indices_as_fitted
from baranov.errors import InputError
from baranov.models.sam.replicate import simulate
from baranov.models.sam.residuals import residuals
from tests.models.sam.options import (
    AUTUMN,
    CATCH,
    LARVAL_PERIODS,
    STOCK,
    WINTER,
    YEARS,
    fitted,
    scaled,
    total_index,
    two_fisheries,
    with_fleets,
)


def closed(fleet, years):
    return scaled(fleet, ~np.isin(fleet.years, years)[:, None], closed=years)


def codes(result):
    return [warning.code for warning in result.warnings]


def test_a_catch_in_a_closed_year_is_refused():
    with pytest.raises(InputError, match="it has a catch in 2010, but is declared closed"):
        replace(CATCH, closed=(2010,))


def test_each_fleet_has_its_own_closed_years():
    trawl, nets, *others = two_fisheries(summed_years=5).fleets
    early, late = (YEARS[0], 2012), (2012, 2024)
    stock = with_fleets(closed(trawl, early), closed(nets, late), *others)
    result = residuals(baranov.sam(stock))
    assert result.converged
    states = result.tables["states"].query("quantity == 'f'")
    is_closed = (
        states["year"].isin(early).where(states["fleet"] == "Trawl", states["year"].isin(late))
    )
    f = (np.exp(states["estimate"]) * ~is_closed).groupby([states["year"], states["age"]]).sum()
    np.testing.assert_allclose(result.by_age("fishing_mortality").values, f.unstack())
    assert result.summary.loc[2012, ["fbar", "fbar_high", "catch"]].tolist() == [0, 0, 0]
    last = LastState.of(result)
    assert set(last.rows["fleet"][last.closed]) == {"Nets"}
    assert simulate(result, 1).fleet("Nets").closed == late


def test_a_closure_lasts_into_the_survey_year_and_needs_no_rows_or_weights():
    catch = replace(CATCH.until(2021), catch_weight=CATCH.catch_weight.until(2021))
    index = total_index(np.ones(len(YEARS)))
    stock = with_fleets(replace(catch, closed=(2022, 2023)), WINTER, AUTUMN, index)
    assert (stock.last_catch_year, stock.closed_years()) == (2023, (2022, 2023, 2024))
    assert [stock.peel(k).closed_years() for k in (1, 2)] == [(2022, 2023), ()]
    result = baranov.sam(stock, fleets={"Total": {"biomass": "fbar"}}, intervals=False)
    assert result.converged
    assert not result.summary.loc[2022:, ["fbar", "catch"]].to_numpy().any()


def test_a_survey_outside_the_ages_is_as_if_it_were_not_there():
    fry = Fleet("Fry", FleetKind.SURVEY, AgeTable.full(YEARS, range(1), 5.0))
    result = residuals(baranov.sam(with_fleets(CATCH, fry, WINTER, AUTUMN), intervals=False))
    assert result.values["nll"] == pytest.approx(fitted("default").values["nll"])
    assert "survey-left-out" in codes(result)
    assert set(result.tables["residuals"]["fleet"]) == {1, 3, 4}
    assert simulate(result, 1).fleet("Fry") == fry


def test_a_plus_group_with_a_missing_part_is_missing_in_the_fit_and_the_hindcast():
    values = np.tile([9.0, 4.0, 2.0, 1.0, np.nan], (5, 1))
    values[1, 2], values[2, 1], values[3, 3] = np.nan, -1, 0
    old = Fleet("Old", FleetKind.SURVEY, AgeTable(2020, 9, values))
    result = baranov.sam(with_fleets(*STOCK.fleets, old), intervals=False)
    used = indices_as_fitted(result).query("fleet == 'Old' and age == 10")
    assert used["year"].tolist() == [2020, 2023, 2024]
    assert used["observed"].tolist() == pytest.approx([7, 6, 7])
    assert any("ages 10-13 is taken as missing in 2021-2022" in w for w in result.warnings)


def test_a_total_catch_with_a_missing_part_is_missing():
    trawl, nets, *_ = two_fisheries().fleets
    gaps = np.ones(nets.observations.values.shape)
    gaps[0], gaps[1, 3] = np.nan, np.nan
    stock = with_fleets(trawl, closed(scaled(nets, gaps), (YEARS[2],)))
    alone = (trawl.observations.values * trawl.catch_weight.values).sum(axis=1)
    np.testing.assert_allclose(stock.catch_in_weight(YEARS[:3]), [np.nan, np.nan, alone[2]])


def test_a_failed_fit_names_the_age_without_catches():
    stock = with_fleets(scaled(CATCH, np.array(CATCH.ages) < 10), AUTUMN).peel(10)
    try:
        first = baranov.sam(stock, intervals=False).warnings[0]
    except InputError as error:
        first = str(error)
    assert "'Catch' has almost no catch at ages 10" in first


def test_the_shares_of_components_and_periods_are_recovered():
    result = fitted("components")
    ratios = result.tables["parameters"].query("name == 'logAlphaSCB'")["estimate"]
    true = [share / own[0] for own in LARVAL_PERIODS.values() for share in own[1:]]
    assert np.exp(ratios).tolist() == pytest.approx(true, rel=0.15)
    assert result.tables["components"].groupby("year")["share"].sum().to_numpy() == pytest.approx(1)


def test_the_na_of_r_raises_no_numpy_warning():
    na = np.frombuffer(struct.pack("<Q", 0x7FF00000000007A2))
    with np.errstate(all="raise"):
        assert np.isnan(1 - AgeTable(2000, 1, na[:, None]).values).all()
