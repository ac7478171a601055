"""Faults of the last years, on which release 1.1.0 gave a wrong TAC without a word."""

from dataclasses import replace
from pathlib import Path
from shutil import copytree

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import brentq

import baranov
from baranov import messages as msg
from baranov.api.imported import as_assessment
from baranov.data.assessed import AssessedStock
from baranov.data.estimates import f_of_harvest_rate
from baranov.data.last_years import Role, Yearly, last_year_mistakes
from baranov.data.table import AgeTable
from baranov.io.readers.stock.plus_group import with_plus_group
from baranov.models.sam.simulate import simulation

CASES = Path(__file__).with_name("cases")
TRUTH = simulation(years=20)
STOCK = TRUTH.stock
NOW = STOCK.last_catch_year
QUICK = {"simulations": 0, "plausible_range": False, "long_run": {"runs": 10}}
AGREED = QUICK | {"points": {"fmsy": 0.3, "blim": 1e5, "btrigger": 2e5}}


def said(warnings):
    """The arguments of those that bear on a TAC, by code."""
    return {text.code: text.arguments for text in warnings if msg.bearing(text)}


def with_catch(values, stock=STOCK):
    catch = replace(stock.fleets[0], observations=stock.fleets[0].observations.with_values(values))
    return replace(stock, fleets=(catch, *stock.fleets[1:]))


def test_a_last_index_ten_times_too_high_is_named_beside_the_tac():
    assert not baranov.check(CASES / "spict-outlier" / "clean.csv").warnings
    fit = baranov.spict(CASES / "spict-outlier" / "outlier.csv")
    far = said(baranov.advise(fit).advice.caveats)["row-far"]
    assert (far["name"], far["years"]) == ("index", "2024") and 8 < far["times"] < 13


def test_a_survey_row_ten_times_too_high_is_found_by_check_and_said_beside_the_tac():
    (warning,) = baranov.check(CASES / "survey-x10").warnings
    assert (warning.arguments["name"], warning.arguments["years"]) == ("Winter survey", "2024")
    assert warning in baranov.advise(baranov.sam(CASES / "survey-x10"), AGREED).advice.caveats


def test_numbers_that_disagree_with_their_catch_make_the_tac_not_reliable():
    advice = baranov.advise(CASES / "imported-last-row-x10", **QUICK).advice
    found = said(advice.reasons)["numbers-against-catch"]
    assert not advice.reliable and found["years"] == "2024"
    assert found["ratio"] == pytest.approx(10, rel=0.01)


@pytest.mark.parametrize("has_catch", [True, False])
def test_harvest_rates_given_as_f_are_solved_for_f(has_catch, tmp_path):
    folder = copytree(CASES / "harvest-rate-as-f", tmp_path / "stock")
    if not has_catch:
        (folder / "catch_numbers.csv").unlink()
    advice = baranov.advise(folder).advice
    assert advice.tac == pytest.approx(7711, abs=1) and advice.reliable
    assert list(said(advice.caveats)) == ["harvest-rate-solved"]


def test_harvest_rates_given_as_f_in_python_are_doubted():
    stock = as_assessment(CASES / "harvest-rate-as-f").data
    rates = stock.fleets[0].observations.values / stock.numbers.values
    wrong = replace(stock, fishing_mortality=stock.numbers.with_values(rates))
    assert "f-is-harvest-rate" in said(wrong.mistakes()) and not list(stock.mistakes())


@given(st.floats(0, 0.99), st.floats(0, 2))
def test_f_from_a_harvest_rate_solves_the_catch_equation(rate, m):
    def excess(f):
        return f / (f + m + 1e-300) * -np.expm1(-f - m) - rate

    tables = (AgeTable(2000, 1, [[value]]) for value in (rate, m))
    expected = brentq(excess, 0, 1000, xtol=1e-13)
    assert f_of_harvest_rate(*tables).values.item() == pytest.approx(expected, abs=1e-9)


def test_an_imported_stock_keeps_its_surveys_for_a_closed_loop():
    result = baranov.advise(CASES / "imported-surveys-dropped")
    loop = baranov.mse(result, model="xsa", replicates=2, years=3, workers=1)
    assert result.data.index_names == ("Summer",) and loop.converged


def test_the_surveys_of_an_imported_stock_neither_move_nor_stop_its_advice(tmp_path):
    folder = copytree(CASES / "imported-surveys-dropped", tmp_path / "stock")
    text, tacs = (folder / "surveys.csv").read_text(), []
    for more in (
        "",
        "Summer,2025,0.45,0.55,1,1,1,1,1,1,1,1\n",
        "Summer,2025,7,3,1,1,1,1,1,1,1,1\n",
    ):
        (folder / "surveys.csv").write_text(text + more)
        result = baranov.advise(folder)
        tacs.append((result.advice.year, result.advice.tac, result.warnings))
    assert tacs == tacs[:1] * 3
    assert any("surveys were not read" in text for text in result.data.origin.notices)


def test_a_pooled_last_length_class_is_named():
    path = CASES / "pooled-last-class" / "lengths.csv"
    result = baranov.lengths(path, linf=60, l50=32, l95=38, intervals=False)
    for warnings in (baranov.check(path).warnings, result.warnings):
        found = said(warnings)["last-class-pooled"]
        assert (found["years"], found["length"]) == ("2022-2024", 47.5)


@pytest.mark.parametrize("is_pooled", [True, False])
def test_a_plus_group_that_was_younger_is_told_from_old_fish_that_were_absent(is_pooled):
    values = STOCK.fleets[0].observations.values.copy()
    values[:8, -4] += is_pooled * values[:8, -3:].sum(axis=1)
    values[:8, -3:] = 0
    stock, age = with_catch(values), STOCK.ages[-4]
    found = said(stock.warnings())
    assert list(found) == ["plus-group-younger"] * is_pooled
    assert not is_pooled or found["plus-group-younger"]["age"] == age
    assert not said(with_plus_group(stock, age).warnings())


@pytest.mark.parametrize("method", ["sam", "xsa", "spict", "production"])
def test_indices_that_end_four_years_before_the_catch_are_named(method):
    stock = STOCK.hide_indices(NOW - 4)
    data = stock if method in ("sam", "xsa") else stock.as_series()
    small = {"models": ["schaefer"], "shortened": 0, "draws": 100, "workers": 1}
    fit = getattr(baranov, method)(data, **small if method == "production" else {})
    found = said(fit.warnings)["indices-stopped"]
    assert (found["year"], found["last"]) == (NOW - 4, NOW)


def test_an_old_survey_beside_a_running_one_is_no_mistake():
    catch, old, running = STOCK.fleets
    assert not replace(STOCK, fleets=(catch, old.until(NOW - 8), running)).warnings()


def test_a_last_catch_with_a_missing_part_is_named():
    values = STOCK.fleets[0].observations.values.copy()
    values[-1, 3:] = np.nan
    assert said(with_catch(values).warnings())["ages-lacking"]["year"] == NOW
    catch = STOCK.fleets[0]
    other = replace(catch, name="Nets").until(NOW - 1)
    assert said(replace(STOCK, fleets=(catch, other)).warnings())["fleet-lacking"]["name"] == "Nets"
    assert not replace(STOCK, fleets=(catch, replace(other, closed=(NOW,)))).warnings()


def test_one_cell_of_the_last_catch_is_named():
    values = STOCK.fleets[0].observations.values.copy()
    values[-1, 4] *= 10
    found = said(with_catch(values).warnings())["cell-far"]
    assert (found["year"], found["age"]) == (NOW, STOCK.ages[4])


def test_the_fit_finds_an_index_that_is_off_by_too_little_for_the_data_alone():
    random = np.random.default_rng(1)
    exact = TRUTH.numbers.values[:, 1:5] * np.exp(
        random.normal(0, 0.1, (len(TRUTH.numbers.years), 4))
    )
    exact[-1] *= 3.5
    table = AgeTable(TRUTH.numbers.first_year, STOCK.ages[1], exact)
    extra = replace(STOCK.surveys[0], name="Third", observations=table, timing=(0, 0))
    stock = replace(STOCK, fleets=(*STOCK.fleets, extra))
    assert not stock.warnings()
    found = said(baranov.sam(stock).warnings)["residual-far"]
    assert (found["name"], found["year"]) == ("Third", table.years[-1])


def test_a_year_without_catch_is_a_matter_for_check_and_not_for_a_sam_fit():
    values = STOCK.fleets[0].observations.values.copy()
    values[5] = np.nan
    assert [text.code for text in baranov.check(with_catch(values)).warnings] == [
        "years-without-catch"
    ]
    assert "VPA" not in str(baranov.sam(with_catch(values)).warnings)


def test_a_closure_that_the_catch_and_f_agree_on_is_no_slip():
    catch, f = (t.values.copy() for t in (STOCK.fleets[0].observations, TRUTH.fishing_mortality))
    catch[-1] /= 50
    f[len(catch) - 1] /= 50
    f = TRUTH.fishing_mortality.with_values(f[: len(catch)])
    assert not AssessedStock.of(with_catch(catch), TRUTH.numbers, f).warnings()


def test_the_optimiser_checks_its_years_and_its_weights(tmp_path):
    numbers = {str(year): [1000, 600, 300, 100] for year in range(2020, 2025)}
    table = pd.DataFrame({"age": [3, 4, 5, 6], "weight, g": [200, 300, 400, 500], **numbers})
    table.to_csv(path := tmp_path / "bream.csv", index=False)
    assert not baranov.check(path).warnings
    table.assign(**{"2024": table["2024"] / 10, "weight, g": [200, 3000, 400, 500]}).to_csv(
        path, index=False
    )
    row, weight = baranov.check(path).warnings
    assert "in 2024 is 0.1 times" in row and weight.code == "weight-leaps"


@given(st.integers(0, 999), st.integers(1, 5), st.sampled_from([10, 0.1]), st.floats(1e-3, 1e6))
def test_a_slip_in_any_recent_year_is_given_its_own_year_in_any_unit(seed, back, factor, unit):
    years = range(2000, 2025)
    values = unit * np.exp(np.random.default_rng(seed).normal(0, 0.1, 25).cumsum())
    assert not list(last_year_mistakes([Yearly.series("cpue", Role.INDEX, years, values)]))
    values[-back] *= factor
    (found,) = last_year_mistakes([Yearly.series("cpue", Role.INDEX, years, values)])
    assert found.arguments["years"] == str(years[-back])
