from dataclasses import replace

import numpy as np
import pytest

import baranov
from baranov.cli.main import main
from baranov.data.table import AgeTable
from baranov.errors import InputError
from baranov.models.sam import search
from baranov.models.sam.model import jittered
from baranov.models.sam.simulate import Noise, simulated_stock, simulation
from tests.files import write_stock
from tests.models.sam.options import (
    AUTUMN,
    CATCH,
    GAPPY,
    OPTIONS,
    STOCK,
    TRUTH,
    WINTER,
    N,
    fitted,
    noise,
    scaled,
    with_fleets,
)


def estimates(result, name, column="estimate"):
    table = result.tables["parameters"]
    return table[column][table["name"] == name].to_numpy()


def test_truth_is_recovered_from_simulated_stocks():
    sd, scores, covered = Noise(), [], []
    for seed in range(12):
        truth = simulation(seed)
        result = baranov.sam(truth.stock)
        assert result.converged
        known = {
            "logSdLogObs": [sd.catch, sd.survey, sd.survey],
            "logSdLogN": [sd.recruitment, sd.survival],
            "logFpar": np.concatenate([q[:-1] for q in truth.catchability.values()]),
        }
        for name, values in known.items():
            scores += list(
                (estimates(result, name) - np.log(values)) / estimates(result, name, "sd")
            )
        spawners = truth.stock.stock_weight.values * truth.stock.maturity.values
        ssb = (truth.numbers.values * spawners).sum(axis=1)
        covered += list((result.summary["ssb_low"] < ssb) & (ssb < result.summary["ssb_high"]))
    assert abs(np.mean(scores)) < 0.4
    assert 0.75 < np.std(scores) < 1.25
    assert np.mean(covered) > 0.9


@pytest.mark.parametrize("option", ["default", "ricker", "hockey-stick", "power"])
@pytest.mark.parametrize("factor", [1e-4, 1e3])
def test_catch_in_other_units_gives_the_same_answer(option, factor):
    usual = fitted(option)
    other = baranov.sam(with_fleets(scaled(CATCH, factor), WINTER, AUTUMN), usual.settings)
    assert other.values["nll"] == pytest.approx(usual.values["nll"], abs=1e-6)
    for column in usual.summary:
        scale = 1 if column.startswith("fbar") else factor
        np.testing.assert_allclose(other.summary[column], scale * usual.summary[column], rtol=1e-3)


@pytest.mark.parametrize("option", ["ar1-errors", "catch-scaling", "constraints", "tags"])
def test_a_refit_equals_never_having_had_the_data(option):
    full = fitted(option)
    less = full.data.peel(2).without(WINTER.name)
    refit = full.refit(less)
    fresh = baranov.sam(less, refit.settings)
    assert refit.values["n_parameters"] == fresh.values["n_parameters"]
    np.testing.assert_allclose(refit.summary, fresh.summary, rtol=1e-3)


def test_a_fixed_parameter_stays_with_its_fleet_when_another_is_dropped():
    refit = fitted("constraints").refit(STOCK.without(WINTER.name))
    table = refit.tables["parameters"].set_index("status")
    assert table.loc["fixed", ["name", "index", "estimate"]].tolist() == ["logSdLogObs", 1, -1.3]
    assert table.loc["fixed", "applies_to"] == "Autumn survey 3-7"
    assert table.loc["at bound", "estimate"] == -0.5
    assert refit.values["n_parameters"] == len(table) - 1


def test_zero_negative_and_absent_observations_are_all_missing():
    def spoiled(value):
        table = WINTER.observations
        values = table.values.copy()
        values[4, 1] = value
        stock = with_fleets(CATCH, replace(WINTER, observations=table.with_values(values)), AUTUMN)
        return baranov.sam(stock, intervals=False).values

    assert spoiled(0)["nll"] == spoiled(-1)["nll"] == spoiled(np.nan)["nll"]
    assert spoiled(0)["n_observations"] == fitted("default").values["n_observations"] - 1


def test_a_year_without_catch_is_estimated():
    assert np.isnan(GAPPY.fleets[0].observations.values[3]).all()
    gappy, whole = (fitted(option).summary.iloc[3] for option in ("gaps", "default"))
    assert gappy["catch_low"] < whole["catch"] < gappy["catch_high"]


def test_observations_supplied_and_used_are_reconciled():
    result = fitted("unfished-age")
    assert result.values["n_observations_supplied"] - result.values["n_observations"] == 24
    assert any("ages 2 are not used" in warning for warning in result.warnings)
    assert (result.tables["fishing_mortality"]["2"] == 0).all()


def test_survey_ages_past_the_plus_group_are_pooled():
    table = TRUTH.numbers.with_values(N * noise(N.shape, 0.2))
    whole = replace(WINTER, observations=table, name="Wide")
    parts = np.c_[table.values[:, :-1], 0.7 * table.values[:, -1], 0.3 * table.values[:, -1]]
    split = replace(whole, observations=table.with_values(parts))
    one, other = (baranov.sam(with_fleets(CATCH, WINTER, fleet)) for fleet in (whole, split))
    assert other.values["nll"] == pytest.approx(one.values["nll"], abs=1e-6)
    assert any("added to the plus group" in warning for warning in other.warnings)


def test_landings_and_discards_add_up():
    summary = fitted("discards").summary
    np.testing.assert_allclose(summary["landings"] + summary["discards"], summary["catch"])


def test_the_centre_of_survival_noise_carries_into_the_forecast():
    result = fitted("centres")
    plain = result.extended(tables={"last_state": result.tables["last_state"].assign(drift=0.0)})
    ssb = [baranov.forecast(r, simulations=0).tables["forecast"]["ssb"][1] for r in (result, plain)]
    variance = np.exp(2 * estimates(result, "logSdLogN")[1])
    assert ssb[0] / ssb[1] == pytest.approx(np.exp(variance), rel=1e-4)


def test_jittered_starts_reach_the_same_optimum():
    result = fitted("default")
    for seed in range(3):
        assert jittered(result, seed, 0.5).values["nll"] == pytest.approx(result.values["nll"])


def test_a_failed_start_is_followed_by_another(monkeypatch):
    calls, real = [], search.minimise

    def unlucky(*arguments):
        calls.append(1)
        return replace(real(*arguments), converged=len(calls) > 2)

    expected = fitted("default").values["nll"]
    monkeypatch.setattr(search, "minimise", unlucky)
    result = baranov.sam(STOCK)
    assert (result.converged, len(calls)) == (True, 3)
    assert result.values["nll"] == pytest.approx(expected)


def test_unidentified_parameters_are_named_and_the_command_exits_3(tmp_path, capsys):
    """If all the catch has an unknown scale, so has the stock."""
    write_stock(STOCK, tmp_path / "stock")
    (tmp_path / "sam.toml").write_text('catch_scaling = [{years = "2001-2024"}]')
    arguments = ["sam", tmp_path / "stock", "--config", tmp_path / "sam.toml"]
    assert main([*map(str, arguments), "--out", str(tmp_path / "out")]) == 3
    message = capsys.readouterr().err
    assert "do not identify" in message
    assert "logScale[0]" in message
    assert not baranov.load(tmp_path / "out").converged


@pytest.mark.parametrize(
    ("stock", "cause"),
    [
        (replace(STOCK, maturity=STOCK.maturity.until(2022)), "maturity is missing for 2023-2024"),
        (STOCK.peel(22), "at least three years"),
        (replace(OPTIONS["tags"][0], fleets=STOCK.peel(5).fleets), "tags were released in"),
    ],
)
def test_data_that_cannot_be_fitted(stock, cause):
    with pytest.raises(InputError, match=cause):
        baranov.sam(stock)


def test_thin_data_is_warned_of():
    assert fitted("default").warnings == ()
    warnings = " ".join(baranov.sam(with_fleets(CATCH).peel(16)).warnings)
    assert "There is no survey" in warnings
    assert "With only 8 years" in warnings


@pytest.mark.parametrize("first", [2004, 2010])
def test_survey_years_before_the_catch_are_left_out_if_they_cannot_be_estimated(first):
    whole = simulated_stock(years=30)

    def since(fleet):
        table = AgeTable.from_frame(fleet.observations.to_frame().loc[first:])
        return replace(fleet, observations=table)

    late = baranov.sam(replace(whole, fleets=(since(whole.fleets[0]), *whole.surveys)))
    assert (late.converged, late.settings.first_year) == (True, first)
    assert any("cannot estimate the years before" in warning for warning in late.warnings)
    never_had = baranov.sam(replace(whole, fleets=tuple(map(since, whole.fleets))))
    assert late.values["nll"] == pytest.approx(never_had.values["nll"], abs=1e-3)
    assert baranov.sam(whole, first_year=first).values["nll"] == pytest.approx(late.values["nll"])
