"""A refit starts from the last optimum and makes its tables late; neither changes the answer."""

import pickle
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import baranov
from baranov.data.fits import AtAge
from baranov.diagnostics.hindcast import blind_from
from baranov.models.sam import reuse, tables
from baranov.numerics.laplace.problem import Problem
from baranov.parallel.tasks import on_step
from tests.models.sam.options import STOCK, fitted


def quick(result):
    return result.settings.changed(intervals=False)


@pytest.mark.parametrize("years", [1, 3, 6])
def test_more_years_give_the_fit_from_scratch(years):
    whole = fitted("default")
    refit = whole.refit(STOCK.peel(years), quick(whole)).refit(STOCK)
    assert refit.values["nll"] == pytest.approx(whole.values["nll"], abs=1e-7)
    assert set(refit.tables) < set(whole.tables)
    for name, table in refit.tables.items():
        shared = [column for column in table if column != "sd"]
        # Without intervals the parameters' share of a prediction's error is approximate.
        close = 0.02 if name == "fitted" else 1e-4
        expected = whole.tables[name][shared]
        pd.testing.assert_frame_equal(table[shared], expected, rtol=close, atol=1e-4)


def test_the_last_curvature_saves_evaluations(reference, monkeypatch):
    whole, calls, real = baranov.sam(reference / "sam" / "north-sea-cod"), [], Problem.at
    monkeypatch.setattr(Problem, "at", lambda *a, **k: calls.append(1) or real(*a, **k))
    warm = whole.refit(whole.data.peel(1), quick(whole))
    used = len(calls)
    as_loaded = replace(whole, solution=None).refit(whole.data.peel(1), quick(whole))
    assert used < len(calls) - used
    assert warm.values["nll"] == pytest.approx(as_loaded.values["nll"], abs=1e-7)


def test_tables_that_nobody_reads_are_not_made(monkeypatch):
    whole = fitted("default")
    for name in ("_summary", "fitted_later", "_states", "_parameters"):
        monkeypatch.setattr(tables, name, lambda *given: pytest.fail("an unread table was made"))
    refit = whole.refit(STOCK.peel(2), quick(whole)).refit(STOCK.peel(1)).extended(values={"a": 1})
    assert "fitted" in refit.tables
    assert AtAge.of(refit).numbers.years == STOCK.peel(1).years


def test_unread_tables_cross_to_another_process_and_are_saved(tmp_path):
    refit = fitted("default").refit(STOCK.peel(1), quick(fitted("default")))
    copy = pickle.loads(pickle.dumps(refit))
    loaded = baranov.load(baranov.save(copy, tmp_path / "refit", report=False))
    for name, table in refit.tables.items():
        pd.testing.assert_frame_equal(copy.tables[name], table, check_exact=True)
    assert loaded.summary["ssb"].tolist() == pytest.approx(refit.summary["ssb"].tolist())


def test_a_hindcast_has_the_predictions_of_the_whole_table():
    whole = replace(fitted("default"), settings=quick(fitted("default")))
    year = STOCK.years[-2]
    expected = whole.refit(STOCK.hide_indices(year - 1)).tables["fitted"].drop(columns="log_sd")
    pd.testing.assert_frame_equal(blind_from(whole, year).tables["fitted"], expected, rtol=1e-7)


def test_a_search_tells_its_steps():
    whole, steps = fitted("default"), []
    token = on_step.set(lambda: steps.append(1))
    whole.refit(STOCK.peel(4), quick(whole))
    on_step.reset(token)
    assert len(steps) >= 3


def observed_again(stock, seed):
    rng = np.random.default_rng(seed)

    def noisy(table):
        return table.with_values(table.values * rng.lognormal(0, 0.05, table.values.shape))

    fleets = [replace(fleet, observations=noisy(fleet.observations)) for fleet in stock.fleets]
    return replace(stock, fleets=tuple(fleets))


@pytest.mark.parametrize("case", ["north-sea-cod", "north-sea-cod-heavy-tails", "mackerel-tags"])
def test_a_reused_model_gives_the_very_numbers_of_a_new_one(reference, case, monkeypatch):
    whole = baranov.sam(reference / "sam" / case)
    one, other = (observed_again(whole.data, seed) for seed in (1, 2))
    reuse._spare.clear()
    new = whole.refit(one, quick(whole))
    earlier = whole.refit(other, quick(whole))
    monkeypatch.setattr(reuse, "layout_of", lambda *given: pytest.fail("it was assembled anew"))
    reused = whole.refit(one, quick(whole))
    assert reused.values == new.values != earlier.values
    for name, table in new.tables.items():
        pd.testing.assert_frame_equal(reused.tables[name], table, check_exact=True)
    # Tables that are made late belong to their own fit, and not to the model's last data.
    assert not earlier.tables["fitted"]["observed"].equals(new.tables["fitted"]["observed"])


def with_a_gap(stock):
    *others, last = stock.fleets
    values = last.observations.values.copy()
    values[-2, 0] = np.nan
    return replace(
        stock, fleets=(*others, replace(last, observations=last.observations.with_values(values)))
    )


def with_more_m(stock):
    m = stock.natural_mortality
    return replace(stock, natural_mortality=m.with_values(m.values * 1.3))


def with_a_later_survey(stock):
    *others, last = stock.fleets
    return replace(stock, fleets=(*others, replace(last, timing=(0.95, 1.0))))


@pytest.mark.parametrize("change", [with_a_gap, with_more_m, with_a_later_survey])
def test_any_other_change_of_the_data_gets_a_new_model(change):
    whole, changed = fitted("default"), change(STOCK)
    whole.refit(STOCK, quick(whole))
    after_another = whole.refit(changed, quick(whole))
    reuse._spare.clear()
    assert after_another.values == whole.refit(changed, quick(whole)).values
