"""Ordinary situations in which release 1.1.0 gave a wrong TAC without a word."""

from functools import cache
from itertools import pairwise

import numpy as np
import pytest
from pytest import approx

import baranov
from baranov import messages as msg
from baranov.advice.records import Withheld
from baranov.cli.main import main
from baranov.errors import InputError
from baranov.language import Translator
from baranov.report.blocks import Headline
from baranov.report.contents import contents_of

AGREED = {"points": {"fmsy": 0.3, "blim": 3e5, "btrigger": 4e5}, "plausible_range": False}
QUICK = {"simulations": 0, "long_run": {"runs": 10}}


@pytest.fixture(scope="module")
def case(reference):
    return lambda name: reference.parent / "cases" / "tac" / name


@pytest.fixture(scope="module")
def spict(case):
    return cache(lambda name, **settings: baranov.spict(case(name), **settings))


@pytest.fixture(scope="module")
def cod(tmp_path_factory):
    return baranov.sam(baranov.example("cod", tmp_path_factory.mktemp("cod")))


def codes(messages):
    return [message.code for message in messages]


def headlines(result):
    return contents_of(result, Translator()).all(Headline)


def test_a_setting_in_the_tables_unit_is_not_passed_over(case):
    table = case("setting-in-table-unit") / "table.csv"
    slipped = baranov.empirical(table, rule="chr", harvest_rate=140)
    assert codes(slipped.advice.reasons) == ["amount-off-scale"]
    right = baranov.empirical(table, rule="chr", harvest_rate=140_000)
    assert (right.advice.tac, right.advice.unit) == (approx(112_000), "t")
    assert right.advice.reliable and headlines(right)[0].value == "112,000 t"


@pytest.mark.filterwarnings("error:Pydantic")
def test_an_amount_may_state_its_unit(case, cod):
    table = case("setting-in-table-unit") / "table.csv"
    for text in ("140 kt", "140 тыс. т", "0,14 million t", "140 000 t", "1.4e8 kg", "1.4e5"):
        assert baranov.empirical(table, rule="rb", previous_advice=text).advice.base == approx(14e4)
    for text in ("140,000 t", "140 fish"):
        with pytest.raises(InputError, match="is not an amount"):
            baranov.empirical(table, previous_advice=text)
    with pytest.raises(InputError, match="not known to be in tonnes"):
        baranov.empirical(case("previous-advice-unit"), previous_advice="1920 t")
    stated = baranov.advise(cod, AGREED | QUICK, intermediate={"catch": {2025: "300 kt"}})
    assert stated.advice.intermediate[0].catch == approx(3e5)


def test_a_tac_out_of_all_proportion_is_not_reliable(case):
    advice = baranov.empirical(case("previous-advice-unit"), previous_advice=1_920_000).advice
    assert codes(advice.reasons) == ["amount-off-scale", "tac-out-of-proportion"]


def test_a_fit_that_cannot_carry_advice_says_so_after_it_is_saved(case, cod, tmp_path):
    fit = baranov.production(case("advice-drops-unreliable") / "flat.csv", workers=1, shortened=2)
    advised = baranov.advise(baranov.save(fit, tmp_path, report=False))
    assert "tac-unfit" in codes(advised.advice.reasons) and "NOT RELIABLE" in repr(advised)
    assert headlines(advised)[0].note.startswith("NOT RELIABLE")


def test_a_comparison_shows_the_verdict_and_gives_such_a_fit_no_weight(cod):
    good = baranov.advise(cod, AGREED | QUICK)
    slipped = baranov.advise(cod, AGREED | QUICK, previous_tac=400)
    fits = {"a": good, "b": baranov.xsa(cod.data), "c": slipped}
    both = baranov.compare(fits, retro=0, weight_years=2, workers=1)
    assert set(both.comparison.weights) == {"a", "b"}
    assert both.comparison.fits["reliable"].tolist() == [True, True, False]


@pytest.mark.parametrize("table", ["example.csv", "oneway.csv"])
def test_in_spict_a_smaller_catch_never_lowers_the_tac(spict, table):
    fit = spict(f"spict-intermediate/{table}")
    advices = [baranov.advise(fit, intermediate={"catch": c}).advice for c in (0, 273, 5261, 9099)]
    assert all(one.tac > other.tac > 0 for one, other in pairwise(advices))
    assert "target-out-of-reach" in codes(
        baranov.advise(fit, intermediate={"catch": 1e5}).advice.reasons
    )


def test_in_spict_a_cap_is_the_catch_in_either_way(spict):
    fit, capped = spict("max-catch-ignored/table.csv", shape=2), {"catch": 2500, "max_catch": 1200}
    in_r = baranov.advise(fit, intermediate=capped, observe_intermediate=True)
    assert in_r.advice.tac == approx(1277, abs=1)
    direct = baranov.advise(fit, intermediate={"catch": 1200})
    assert baranov.advise(fit, intermediate=capped).advice.tac == direct.advice.tac


def test_a_tac_above_the_stock_is_not_reliable(spict):
    advice = baranov.advise(spict("spict-closed-season/table.csv", shape=2)).advice
    assert "tac-most-of-stock" in codes(advice.reasons)


def test_spicts_table_has_the_f_of_the_advised_catch(spict):
    fit = spict("max-catch-ignored/table.csv", shape=2)
    row = fit.tables["management"].set_index("rule").loc["ices"]
    ahead = baranov.advise(fit, intermediate={}, tac_year=int(row["year"]))
    assert row["f_over_fmsy"] == approx(ahead.advice.f / ahead.reference_points.fmsy, rel=0.005)


def test_the_years_before_the_tac_can_differ(cod):
    given = {"catch": {2025: 3e5}, "f": 0.2, "max_catch": {2027: 1e5}}
    advice = baranov.advise(cod, AGREED | QUICK, tac_year=2028, intermediate=given).advice
    first, second, third = advice.intermediate
    assert (first.catch, second.f, third.catch) == approx((3e5, 0.2, 1e5))
    with pytest.raises(InputError, match="names 2026, but only"):
        baranov.advise(cod, AGREED | QUICK, intermediate={"catch": {2026: 3e5}})
    with pytest.raises(InputError, match="intermediate"):
        baranov.advise(cod, intermediate={"catch": {2025: 3e5}, "f": {2025: 0.2}})


def test_the_stated_error_of_the_seed_is_that_between_seeds(cod):
    runs = [baranov.advise(cod, seed=seed, plausible_range=False) for seed in range(1, 7)]
    spread = np.log([run.advice.tac for run in runs]).std(ddof=1)
    assert 0.5 < np.mean([run.advice.seed_error for run in runs]) / spread < 2
    assert "another seed may move it" in headlines(runs[0])[0].note
    assert "another seed" not in headlines(baranov.advise(cod, AGREED))[0].note


def test_both_readings_of_the_cod_rule_are_given_where_they_differ(cod):
    def advised(bpa, **rule):
        given = {"rule": "cod", "previous_tac": 7e5, "points": {"bpa": bpa}, "cod": rule}
        return baranov.advise(cod, QUICK, plausible_range=False, intermediate={"f": 0}, **given)

    last = cod.summary["ssb"].iloc[-1]
    usual, other = advised(1.02 * last).advice, advised(1.02 * last, limit_lapses="any-year").advice
    (caveat,) = usual.caveats
    assert usual.biomass > 1.02 * last and usual.tac == approx(0.8 * 7e5) and other.tac < usual.tac
    assert (caveat.arguments["limited"], caveat.arguments["free"]) == approx((usual.tac, other.tac))
    assert not other.caveats and not advised(0.5 * last).advice.caveats


def test_the_headline_has_the_ssb_that_the_advice_uses(cod):
    advised = baranov.advise(cod, AGREED | QUICK, base_year=2022)
    (shown,) = (line for line in headlines(advised) if line.label == "SSB in 2024")
    assert shown.value == f"{advised.advice.path.set_index('year')['ssb'][2024]:,.0f} t"


def test_good_advice_replaces_a_failure(cod):
    failed = Withheld(msg.note("not-converged")).added_to(cod)
    failed = failed.extended(warnings=[msg.warning("advice-failed", cause="no")])
    advised = baranov.advise(failed, AGREED | QUICK)
    assert "advice-failed" not in codes(advised.warnings) and Withheld.find(advised) is None


def test_the_command_takes_a_unit_and_tests_the_rule(cod, tmp_path, monkeypatch):
    monkeypatch.setattr("baranov.report.images.png_of", lambda *_: b"")
    baranov.save(baranov.advise(baranov.xsa(cod.data), AGREED | QUICK), tmp_path, report=False)
    options = ["--test-rule", "--previous-tac", "400 kt", "--out", tmp_path]
    assert main(["advice", tmp_path, *options]) == 0
    result = baranov.load(tmp_path)
    assert result.advice.previous_tac == 4e5 and len(result.tables["rule_test"]) == 10
