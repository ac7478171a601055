"""The length-based methods against the R tools, and against a stock simulated by age."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import baranov
from baranov.cli.main import main
from baranov.language import Translator
from baranov.models.lengths.estimate import Lbspr
from baranov.models.lengths.indicators import indicators
from baranov.models.lengths.lbspr import Fishing, Growth, catch_shares
from baranov.models.lengths.smoothing import smoothed
from baranov.report.blocks import Table, Verdict
from baranov.report.contents import contents_of
from tests.models.lengths.population import Population

NEPHROPS = {"linf": 70, "l50": 28.4, "l95": 28.5, "lmat": 28, "intervals": False}
KNOWN = {"linf": 100, "l50": 60, "l95": 68, "intervals": False}
INDICATORS = {
    **{
        name: name.lower()
        for name in [
            "L25",
            "Lmed",
            "L75",
            "L90",
            "L95",
            "Lmean",
            "Lc",
            "LFeM",
            "Lopt",
            "Lmax5",
            "Pmega",
        ]
    },
    **{
        name: name.lower().replace("_", "_over_")
        for name in ["Lmean_LFeM", "Lc_Lmat", "L25_Lmat", "Lmean_Lopt", "Lmax5_Linf"]
    },
}


@pytest.fixture
def folder(reference):
    return reference / "data-limited" / "length"


def sampled(stock=None, width=2, fish=None, seed=1):
    lengths, shares = (stock or Population()).catch(width)
    numbers = np.random.default_rng(seed).multinomial(fish, shares) if fish else 1e4 * shares
    return baranov.LengthFrequencies("simulated", (2020,), lengths, [numbers])


def codes(result):
    return {warning.code for warning in result.warnings}


@pytest.mark.parametrize(
    ("name", "file", "settings"),
    [
        ("lbspr-example", "lbspr-example.csv", KNOWN | {"l50": 66, "l95": 70}),
        ("nephrops", "nephrops-numbers.csv", NEPHROPS),
    ],
)
def test_the_fits_are_those_of_the_r_package(name, file, settings, folder):
    expected = pd.read_csv(folder / "lbspr-fits.csv").query("data == @name").set_index("year")
    found = baranov.lengths(folder / file, **settings).summary
    assert found["converged"].all() and list(found.index) == list(expected.index)
    np.testing.assert_allclose(found["objective"], expected["objective"], rtol=1e-5)
    for column in ("spr", "f_over_m", "sl50", "sl95"):
        np.testing.assert_allclose(found[column], expected[column], rtol=1e-3)
        smooth = f"{column}_smooth"
        np.testing.assert_allclose(found[smooth], expected[smooth], atol=0.01)


def test_the_model_runs_forward_as_the_r_package_does(folder):
    cases = pd.read_csv(folder / "lbspr-forward.csv")
    catches = pd.read_csv(folder / "lbspr-forward-catch.csv", index_col=0).T
    growth = Growth(np.arange(0, 151.0, 5), np.array([100.0]), cases["m_over_k"].to_numpy(), 0.1)
    fishing = Fishing(*cases[["sl50", "sl95", "f_over_m"]].to_numpy().T)
    np.testing.assert_allclose(Lbspr(growth, 66, 70, 3).spr(fishing), cases["spr"], rtol=1e-6)
    z = growth.mortality(fishing, growth.edges[:-1] - 2.5)
    np.testing.assert_allclose(catch_shares(growth, fishing, z), catches, atol=1e-7)


@pytest.mark.parametrize("width", [1, 2, 5])
def test_the_nephrops_indicators_are_those_of_ices(width, folder):
    expected = pd.read_csv(folder / "nephrops-indicators.csv").query("bin_width == @width")
    tables = folder / "nephrops-numbers.csv", folder / "nephrops-weights.csv"
    result = baranov.lengths(tables[0], weights=tables[1], class_width=width, **NEPHROPS)
    # The tool of ICES adds up the mean weights of merged classes.
    for theirs, ours in (INDICATORS | ({"Lmaxy": "lmaxy"} if width == 1 else {})).items():
        found = result.tables["indicators"][ours]
        # Its Lmax5 is as if from cumulative shares that were rounded to five decimals.
        tolerance = 2e-5 if ours.startswith("lmax5") else 1e-6
        np.testing.assert_allclose(found, expected[theirs], rtol=tolerance, err_msg=ours)


@pytest.mark.parametrize(("m", "f"), [(0.3, 0.1), (0.3, 0.3), (0.3, 0.9), (0.18, 0.2), (0.5, 0.5)])
def test_spr_is_recovered_from_a_stock_simulated_by_age(m, f):
    stock = Population(m=m, f=f)
    result = baranov.lengths(sampled(stock), selection_at="midpoint", m_over_k=m / stock.k, **KNOWN)
    assert result.values["spr"] == pytest.approx(stock.spr, rel=0.05)
    assert result.values["f_over_m"] == pytest.approx(f / m, rel=0.1)
    assert result.values["sl50"] == pytest.approx(stock.sl50, rel=0.02)
    assert not codes(result) - {"lc-from-noise"}


def test_wide_classes_bias_the_r_packages_spr_and_that_is_said():
    stock = Population(f=0.6)
    result = baranov.lengths(sampled(stock, width=5), **KNOWN | {"intervals": True})
    assert result.values["spr"] > 1.25 * stock.spr
    assert result.values["spr_midpoint"] == pytest.approx(stock.spr, rel=0.05)
    assert result.values["spr_low"] < stock.spr < result.values["spr"] <= result.values["spr_high"]
    assert "lbspr-class-bias" in codes(result)


def test_the_limits_hold_the_error_of_the_life_history():
    data, settings = sampled(fish=5000), KNOWN | {"intervals": True, "selection_at": "midpoint"}
    counts = baranov.lengths(data, linf_error=0, m_over_k_error=0, **settings).values
    both = baranov.lengths(data, **settings).values
    assert both["spr_high"] - both["spr_low"] > 5 * (counts["spr_high"] - counts["spr_low"]) > 0
    # With one source of error, the limits are the fits at its own limits.
    alone = baranov.lengths(sampled(), m_over_k_error=0, **settings).values
    for end, deviate in (("spr_low", 1.96), ("spr_high", -1.96)):
        other = settings | {"linf": 100 * np.exp(0.05 * deviate), "intervals": False}
        assert alone[end] == pytest.approx(baranov.lengths(sampled(), **other).values["spr"], 0.06)


def test_raising_the_numbers_changes_no_estimate_and_no_limit():
    data, settings = sampled(fish=800), KNOWN | {"intervals": True, "draws": 40}
    one, other = (
        baranov.lengths(replace(data, numbers=data.numbers * factor), **settings).values
        for factor in (0.37, 1234.567)
    )
    for key in ("spr", "spr_low", "spr_high", "f_over_m"):
        assert one[key] == pytest.approx(other[key], rel=0.01)


def test_millimetres_and_lower_edges_give_what_centimetres_and_midpoints_do():
    data = sampled(fish=2000)
    usual = baranov.lengths(data, **KNOWN)
    in_mm = replace(data, lengths=10 * (data.lengths - 1), unit="mm")
    same = baranov.lengths(in_mm, unit="cm", labels="lower", **KNOWN)
    pd.testing.assert_frame_equal(same.summary, usual.summary)
    assert "labels-taken-as-midpoints" in codes(baranov.lengths(in_mm, unit="cm", **KNOWN))
    assert "labels-taken-as-midpoints" not in codes(same) | codes(usual)


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({}, "life history is missing: give linf=, l50=, l95="),
        ({"linf": 100, "l50": 60}, "give l95="),
        ({"linf": 10, "l50": 6, "l95": 7}, "of the fish are longer than 1.3 times L∞ = 10"),
        ({"linf": 1000, "l50": 600, "l95": 680}, "under a quarter of L∞"),
        (KNOWN | {"l50": 6, "l95": 7}, "same unit"),
        (KNOWN | {"l95": 60}, "must be above 'l50'"),
        (KNOWN | {"class_width": 3}, "whole multiple"),
    ],
)
def test_a_missing_or_impossible_life_history_is_refused(settings, cause):
    with pytest.raises(baranov.InputError, match=cause):
        baranov.lengths(sampled(fish=1000), **settings)


def test_broken_assumptions_are_named():
    data = sampled(fish=3000)
    year_class = data.numbers + 500 * np.exp(-(((data.lengths - 82) / 3) ** 2))
    dome = data.numbers * np.exp(-np.maximum(data.lengths - 55, 0) / 3)
    for numbers, linf, code in (
        (year_class, 100, "lbspr-misfit"),
        (dome, 100, "lbspr-f-high"),
        (data.numbers, 72, "lbspr-f-zero"),
        (data.numbers, 72, "fish-above-linf"),
    ):
        result = baranov.lengths(replace(data, numbers=numbers), **KNOWN | {"linf": linf})
        assert code in codes(result)
        assert not next(c for c in result.checks if c.code == "lbspr-assumptions").passed


def test_smoothing_allows_for_years_without_lengths():
    near, far = (smoothed([2000, year], np.array([0.2, 0.6])) for year in (2001, 2030))
    assert 0 < near[1] - near[0] < far[1] - far[0] < 0.4


@given(st.lists(st.integers(0, 500), min_size=3, max_size=30).filter(any))
def test_the_indicators_of_any_catch_are_in_order(counts):
    numbers, lengths = np.array(counts, float), 10.5 + np.arange(len(counts))
    own = indicators(lengths, numbers, numbers * lengths**3, 40, 20, 1.5)
    assert own["l25"] <= own["lmed"] <= own["l75"] <= own["l95"] <= own["lmax5"] + 1e-9
    assert own["lc"] <= own["lmean"] + 1e-9 <= lengths[numbers > 0][-1] + 2e-9
    assert own["lfem"] == pytest.approx(0.75 * own["lc"] + 10)


def test_the_command_stores_its_series_and_reports_in_russian(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr("baranov.report.images.png_of", lambda *_: b"")
    table, out = baranov.example("lengths", tmp_path / "in") / "lengths.csv", tmp_path / "out"
    assert main(["lengths", table, "--linf", 60, "--l50", 32, "--l95", 38, "--out", out]) == 0
    summary = pd.read_csv(out / "summary.csv")
    np.testing.assert_allclose(summary["f_over_m"], np.linspace(0.6, 1.3, 6), rtol=0.2)
    assert (summary["spr_low"] < summary["spr"]).all() and list(summary["year"])[-1] == 2024

    result, t = baranov.load(out), Translator("ru")
    assert result.data == baranov.check(table).data and not result.warnings
    contents = contents_of(result, t)
    assert contents.faults == [] and t.missing == set()
    lights = next(table for table in contents.all(Table) if table.name == "traffic_lights")
    assert lights.verdicts["Pmega > 0,3"] == [Verdict.ATTENTION] * 6
    assert lights.verdicts["Lmax5%/L∞ > 0,8"] == [Verdict.GOOD] * 6
    for step in ("advice", "forecast"):
        assert main([step, out, "--out", tmp_path / step]) == 2
        assert "lengths alone do not give the size of a stock" in capsys.readouterr().err
