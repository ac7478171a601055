"""Catches alone, against stocks whose history is known."""

import numpy as np
import pytest

import baranov
from baranov import Catches, InputError

approx = pytest.approx
RANGES = {"r": (0.2, 0.8), "depletion": (0.3, 0.7), "draws": 400}


def fished(r=0.4, k=5000.0):
    biomass, catch = [k], []
    for share in np.interp(range(30), [0, 15, 29], [0.02, 0.3, 0.15]):
        now = biomass[-1]
        catch.append(share * now)
        biomass.append(now + r * now * (1 - now / k) - catch[-1])
    return Catches("known", 1990, catch), np.array(biomass)


def test_narrow_ranges_around_the_truth_recover_the_stock():
    data, biomass = fished()
    last = biomass[-1] / 5000
    ranges = {"r": (0.3999, 0.4001), "depletion": (last - 1e-4, last + 1e-4)}
    fit = baranov.catch_only(data, ranges, first_depletion=(0.9999, 1), process_noise=0, draws=200)
    assert fit.summary["biomass"].to_numpy() == approx(biomass, rel=1e-3)
    assert fit.values["msy"] == approx(500, rel=1e-3)
    advice = baranov.advise(fit, tac_year=2020).advice
    assert advice.tac == approx(0.2 * biomass[-1], rel=2e-3)


@pytest.mark.parametrize("models", ["schaefer", "pella_tomlinson,ricker"])
def test_the_verdict_names_the_ranges_and_the_result_shows_their_effect(models):
    result = baranov.advise(baranov.catch_only(fished()[0], RANGES, models=models))
    assert [caveat.code for caveat in result.advice.caveats] == ["status-rests-on-ranges"]
    assert result.tables["draws"]["depletion"].between(0.297, 0.707).all()
    tacs = result.tables["range_tacs"].set_index(["setting", "end"])["tac"]
    assert tacs["depletion", "low"] < result.advice.tac < tacs["depletion", "high"]


def test_a_table_of_catches_is_told_what_it_needs(tmp_path):
    table = tmp_path / "catches.csv"
    fished()[0].to_frame().to_csv(table)
    with pytest.raises(InputError, match=r"'catch-only' can give a TAC.*Give r= and depletion="):
        baranov.assess(table)
    with pytest.raises(InputError, match="catch-only"):
        baranov.production(table)


def test_an_index_that_is_passed_over_is_said_beside_the_tac(tmp_path):
    fit = baranov.catch_only(baranov.example("production", tmp_path), RANGES)
    caveats = baranov.advise(fit).advice.caveats
    assert any("'cpue' is not used" in caveat for caveat in caveats)


def test_ranges_that_the_catches_rule_out_are_refused():
    data = Catches("closed", 1980, [*[100.0] * 12, *[0.0] * 30])
    with pytest.raises(InputError, match="draws lead from the catches"):
        baranov.catch_only(data, r=(1, 1.4), depletion=(0.05, 0.1), draws=200)
