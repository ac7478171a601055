"""Ordinary situations that once gave a wrong TAC: simulated stocks, and closed forms."""

from dataclasses import replace
from pathlib import Path
from shutil import copytree

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import baranov
from baranov.recruitment import Shape, relative_recruits, ssb_with_recruits
from tests.advice.stocks import MATURITY, SELECTION, WEIGHT, M, known

approx = pytest.approx
CASES = Path(__file__).parent / "cases"
QUICK = {"simulations": 0, "plausible_range": False}
AGREED = QUICK | {"points": {"blim": 300, "btrigger": 400, "fmsy": 0.25}, "long_run": {"runs": 5}}


def test_mature_recruits_count_in_every_ssb():
    fit = baranov.sam(CASES / "mature-age-0")
    future = baranov.forecast(fit, simulations=0, recruitment="hockey-stick", f=[None, *[0.6] * 6])
    assert future.tables["forecast"]["ssb"].iloc[-1] == approx(36_950, rel=0.001)
    # The case's figures are for the fitted curves throughout, and the assessment's own σ.
    long_run = {"flim": "advice-error", "extrapolate": True}
    points = baranov.advise(fit, **QUICK, least_ssb_sd=0, long_run=long_run).values
    assert points["reference_points"]["flim"] == approx(0.70, rel=0.05)
    assert points["reference_points"]["fmsy"] == approx(0.46, rel=0.05)
    assert baranov.advise(fit, **QUICK).values["reference_points"]["fmsy"] == approx(0.46, rel=0.05)


@given(st.sampled_from(Shape), st.floats(1e-3, 1e3), st.floats(0, 30))
def test_the_ssb_with_its_own_recruits_is_the_fixed_point(shape, older, gain):
    ssb = ssb_with_recruits(shape, np.array([older]), np.array([gain]), 2.0)
    assert ssb == approx(older + gain * relative_recruits(shape, ssb, 2.0), rel=1e-6)


def test_a_ricker_curve_that_peaks_below_the_data_is_avoided_or_named():
    fit = baranov.xsa(CASES / "long-lived-ricker")
    assert baranov.advise(fit, **QUICK).values["reference_points"]["fp05"] == approx(0.08, abs=0.01)
    trusting = baranov.advise(fit, **QUICK, long_run={"extrapolate": True, "runs": 30})
    assert "ricker-peaks-below-data" in [warning.code for warning in trusting.warnings]


def test_the_intermediate_catch_reaches_every_year_after_the_last_catch():
    fit = baranov.sam(CASES / "intermediate-skipped")
    result = baranov.advise(fit, plausible_range=False)
    advice, path = result.values["advice"], result.tables["advice_forecast"].set_index("year")
    taken = {row["year"]: row["catch"] for row in advice["intermediate"]}
    assert (advice["year"], taken) == (2027, approx({2025: 30_000, 2026: 30_000}))
    assert path["ssb"][2025] == approx(fit.summary["ssb"][2025])
    assert path["recruitment"][2026] == approx(fit.summary["recruitment"][2026])
    assert path["ssb"][2026] > fit.summary["ssb"][2026]


@pytest.mark.parametrize(
    ("case", "closed", "f", "tac"),
    [
        ("closed-fishery", "Catch = [2022, 2023, 2024]", 0, 146_687),
        ("closed-fleet", "B = [2023, 2024]", 0.267, 79_889),
    ],
)
def test_declared_closures_give_the_true_advice(tmp_path, case, closed, f, tac):
    folder = copytree(CASES.parents[1] / "models" / "cases" / case / "stock", tmp_path / case)
    settings = (folder / "settings.toml").read_text()
    (folder / "settings.toml").write_text(f"{settings}\n[inputs]\nclosed = {{ {closed} }}\n")
    advice = baranov.advise(baranov.sam(folder), **QUICK).values["advice"]
    assert advice["year"] == 2026
    assert (advice["intermediate"][0]["f"], advice["tac"]) == approx((f, tac), rel=0.03)


def closing(fit, **years):
    """With the fleets, numbered from 1 as ``one`` and ``two``, declared closed."""
    fleets = list(fit.data.fleets)
    for name, closed in years.items():
        i = ("one", "two").index(name)
        table = fleets[i].observations
        values = np.where(np.isin(table.years, closed)[:, None], 0, table.values)
        fleets[i] = replace(fleets[i], observations=table.with_values(values), closed=closed)
    return replace(fit, data=replace(fit.data, fleets=tuple(fleets)))


@pytest.mark.parametrize("sd", [None, 0.1])
def test_a_closed_fleet_takes_nothing_later(sd):
    fit = closing(known(shares=(0.6, 0.4), sd=sd), two=(2020,))
    by_fleet = baranov.advise(fit, **AGREED).tables["forecast_fleets"].groupby("fleet")["catch"]
    assert by_fleet.max()["fleet 2"] == 0 < by_fleet.min()["fleet 1"]


@pytest.mark.parametrize("sd", [None, 0.1])
def test_a_closure_declared_for_the_intermediate_year_holds(sd):
    fit = known(shares=(0.6, 0.4), sd=sd)
    for years, f in (({"two": (2021,)}, 0.18), ({"one": (2021,), "two": (2021,)}, 0)):
        result = baranov.advise(closing(fit, **years), **AGREED)
        assert result.values["advice"]["intermediate"][0]["f"] == approx(f)
        assert list(result.tables["forecast"]["fbar"][:2]) == approx([0.3, f])
        assert result.values["advice"]["f"] == approx(0.25)


def test_status_quo_after_a_whole_closure_is_no_fishing():
    effort = np.append(np.full(37, 0.4), [0, 0, 0])
    result = baranov.advise(closing(known(effort=effort), one=(2018, 2019, 2020)), **AGREED)
    advice, inputs = result.values["advice"], result.tables["forecast_inputs"]
    assert (advice["year"], advice["intermediate"][0]["catch"]) == (2022, 0)
    numbers, z = inputs["numbers"][inputs["year"] == 2022].to_numpy(), M + 0.25 * SELECTION
    assert advice["tac"] == approx((numbers * (z - M) / z * -np.expm1(-z)) @ WEIGHT)


@pytest.mark.parametrize("name", ["natural_mortality", "maturity", "stock_weight"])
def test_zeros_in_a_future_row_of_biology_are_placeholders(name):
    fit = known()
    table = getattr(fit.data, name)
    row = np.where(np.arange(6) == 3, 0, WEIGHT) if name == "stock_weight" else 0 * MATURITY
    longer = table.with_values(np.vstack([table.values, row]))
    result = baranov.advise(replace(fit, data=replace(fit.data, **{name: longer})), **AGREED)
    clean = baranov.advise(fit, **AGREED)
    assert list(result.tables["forecast"]["ssb"]) == approx(list(clean.tables["forecast"]["ssb"]))
    (warning,) = set(result.warnings) - set(clean.warnings)
    assert (warning.code, warning.arguments["years"]) == ("forecast-zero-biology", "2021")
