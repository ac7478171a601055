"""The empirical rules against the worked cases of ICES, and on data with faults."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import baranov
from baranov.cli.main import main
from baranov.language import Translator
from baranov.models.empirical import rules
from baranov.report.blocks import Headline, Table
from baranov.report.contents import contents_of

NAN = np.nan
PLAICE = {"lc": 260, "reference_length": 344.25, "k": 0.1}
KEYS = {"advice": "tac", "index": "index_a", "target_harvest_rate": "harvest_rate"}
KEYS |= {"previous_dead_advice": "base", "dead_advice": "dead_catch"}
KEYS |= {"reference_years": "harvest_years", "index_years": "index_a_years"}
KEYS |= {"lc_pooled_2017_2021": "lc"}
INPUTS = {"file", "case", "last_data_year", "linf", "k", "lc_for_reference", "iloss"}
INPUTS |= {"discard_percent", "discard_survival_percent", "harvest_rate_years"}
INPUTS |= {"harvest_rate_multiplier", "trigger_multiplier"}
TUNED = {"harvest_years": "2003-2023", "harvest_multiplier": 0.66, "trigger_multiplier": 3.7}
TUNED |= {"index_years": 2, "multiplier": 1, "discard_survival": 0.5}


@pytest.fixture
def folder(reference):
    return reference / "data-limited" / "category-3"


def history(index=(2, 2, 1, 2, 2, 2, 2, 2, 3, 3), **changes):
    """Data of 2011 to 2020, with advice of 100 for 2021."""
    catch, advice = [*[100] * 10, NAN], [*[NAN] * 10, 100]
    data = baranov.CatchHistory("stock", 2011, catch, {"survey": [*index, NAN]}, advice)
    return replace(data, **changes)


def codes(result):
    return {warning.code for warning in result.warnings}


def assert_equal(result, case):
    advice = result.values["advice"]
    found = advice | {"change_percent": 100 * advice["change"]}
    for key in case.keys() - INPUTS:
        assert found[KEYS.get(key, key)] == pytest.approx(case[key], rel=1e-6), key


@pytest.mark.parametrize(
    ("name", "settings"),
    [
        ("rfb_2022", {"rule": "rfb", "reference_length": 344.25, "k": 0.1, "linf": 585}),
        ("rb_2022", {"rule": "rb"}),
        ("chr_2022", {"rule": "chr", "reference_length": 330}),
        ("chr_tuned_2024", {"rule": "chr", **TUNED}),
    ],
)
def test_the_plaice_cases_are_matched(name, settings, folder):
    case = json.loads((folder / "expected.json").read_text())[name]
    table, lengths = folder / case["file"], folder / "plaice-lengths.csv"
    rate = case["discard_percent"] / 100
    assert_equal(baranov.empirical(table, lengths=lengths, discard_rate=rate, **settings), case)


def test_the_constructed_cases_are_matched(folder):
    table, lengths = folder / "plaice-2022.csv", folder / "plaice-lengths.csv"
    for case in json.loads((folder / "expected.json").read_text())["rfb_constructed"]:
        own = {"last_year": case["last_data_year"], "itrigger": case["itrigger"], **PLAICE}
        result = baranov.empirical(table, lengths=lengths, **own)
        assert_equal(result, case)
        assert result.values["advice"]["year"] == case["last_data_year"] + 2


def test_the_yearly_series_are_matched(folder):
    expected = pd.read_csv(folder / "expected-by-year.csv", index_col="year")
    tables = folder / "plaice-2022.csv", folder / "plaice-lengths.csv"
    result = baranov.empirical(tables[0], lengths=tables[1], **PLAICE)
    columns = ["mean_length", "f", "harvest_rate"]
    np.testing.assert_allclose(result.summary.loc[expected.index, columns], expected[columns], 1e-6)
    assert not result.warnings
    by_linf = baranov.empirical(tables[0], lengths=tables[1], lc=264, linf=585)
    assert by_linf.values["advice"]["reference_length"] == pytest.approx(344.25)


@given(*[st.floats(0.01, 5)] * 2, st.floats(0.01, 1), st.floats(1e-3, 1e6))
def test_the_limit_holds_only_while_the_safeguard_is_off(r, f, b, previous):
    held, free = rules.rfb(previous, r, f, 1, 0.95), rules.rfb(previous, r, f, 0.99 * b, 0.95)
    assert 0.7 * previous <= held.advised <= 1.2 * previous
    assert free.advised == free.uncapped == pytest.approx(held.uncapped * 0.99 * b)


def test_rb_by_hand_and_whatever_the_scale_of_the_index():
    for scale in (1, 1e6):
        result = baranov.empirical(history(scale * np.array([2, 2, 1, 2, 2, 2, 2, 2, 3, 3])))
        advice = result.values["advice"]
        assert (advice["rule"], advice["year"], advice["capped"]) == ("rb", 2022, False)
        assert advice["tac"] == pytest.approx(100 * 1.5 * 0.5) and not result.warnings


def test_the_rules_count_from_the_last_year_of_an_index_that_lags_as_cat3advice_does():
    lagging = history((2, 2, 1, 2, 1, 2, 3, 2, 4, NAN))
    advice = baranov.empirical(lagging).advice
    assert (advice.index_a_years, advice.index_b_years) == ([2018, 2019], [2015, 2016, 2017])
    assert (advice.r, advice.year) == (3 / 2, 2022)
    assert "index-lags" in {caveat.code for caveat in advice.caveats}
    assert baranov.empirical(lagging, harvest_rate=50).advice.tac == 4 * 50 * 0.5


@pytest.mark.parametrize(
    ("advice", "is_far"), [(10, True), (30, False), (300, False), (1000, True)]
)
def test_a_given_advice_that_is_tenfold_off_is_said_beside_the_tac(advice, is_far):
    caveats = baranov.empirical(history(), previous_advice=advice).advice.caveats
    assert [caveat.code for caveat in caveats] == ["catch-far-from-advice"] * is_far


def test_chr_can_hold_for_two_years():
    assert baranov.empirical(history(), harvest_rate=70).advice.years_valid == 1
    result = baranov.empirical(history(), harvest_rate=70, years_valid=2)
    assert (result.advice.years_valid, result.advice.tac) == (2, 3 * 70 * 0.5)
    assert b"years_valid = 2" in result.files["empirical.toml"]


@pytest.mark.parametrize(("k", "suits"), [(0.31, False), (0.32, True), (0.44, True), (0.45, False)])
def test_chr_outside_its_range_of_k_is_said_beside_the_tac(k, suits):
    caveats = baranov.empirical(history(), rule="chr", harvest_rate=70, k=k).advice.caveats
    assert [caveat.code for caveat in caveats] == ([] if suits else ["rule-not-for-growth"])


def test_a_gap_in_the_last_index_years_is_named():
    result = baranov.empirical(history((2, 2, 1, 2, 2, 2, 2, 2, 4, NAN)), count_from_index=False)
    assert result.values["advice"]["r"] == 2
    assert "gap in 2020, among the last years that the rule reads; 2019 alone" in result.warnings[0]
    assert "index-zero" in codes(baranov.empirical(history((2, 2, 1, 2, 2, 2, 2, 2, 4, 0))))
    stopped = history((2, 2, 1, 2, 2, 2, 2, 2, NAN, NAN))
    with pytest.raises(
        baranov.InputError, match="'survey' in 2019-2020, and it has values only in"
    ):
        baranov.empirical(stopped)
    assert baranov.empirical(stopped, last_year=2018).values["advice"]["year"] == 2020


def test_a_survey_of_the_assessment_year_does_not_move_the_year_of_the_advice():
    advice = baranov.empirical(history(indices={"survey": [1, *[2] * 8, 3, 5]})).values["advice"]
    assert (advice["year"], advice["index_a_years"], advice["r"]) == (2022, [2020, 2021], 2)


def test_every_guess_that_moves_the_tac_is_a_warning():
    lengths = {"mean_length": 30, "reference_length": 30}
    for data, settings, code in (
        (history(advice=None), {}, "advice-from-catch"),
        (history(advice=[*[NAN] * 9, 90, NAN]), {}, "advice-carried"),
        (history(), {"k": 0.4, "rule": "rfb", **lengths}, "rule-not-for-growth"),
        (history(), lengths, "k-not-given"),
        (history(), {"harvest_rate": 40, "rule": "rb"}, "not-for-this-rule"),
        (history(), {"previous_advice": 0}, "previous-advice-zero"),
        (history(), {"itrigger": 1400}, "amount-off-scale"),
        (history(advice=[*[NAN] * 10, 0.1]), {}, "catch-far-from-advice"),
        (history(range(10, 0, -1)), {}, "itrigger-from-last-years"),
        (history(indices={"old": [1] * 6 + [NAN] * 5, **history().indices}), {}, "index-chosen"),
    ):
        assert codes(baranov.empirical(data, **settings)) == {code}


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({}, "life history is missing: the rule needs L∞"),
        ({"linf": 6}, "longer than 1.3 times L∞"),
        ({"linf": 60, "reference_length": 590}, "same unit"),
        ({"reference_length": 356}, "same unit"),
        ({"linf": 60, "last_year": 2018}, "needs the lengths of 2018"),
        ({"rule": "chr", "reference_length": 50}, "chr has no target"),
        ({"rule": "chr", "harvest_years": "2001,2020"}, "needs a catch and an index in 2001"),
        ({"rule": "rb", "discard_survival": 0.5}, "needs recent discards"),
        ({"itrigger": 1, "trigger_multiplier": 2}, "give one of them"),
        ({"index": "cpue"}, "cpue"),
    ],
)
def test_what_the_rule_cannot_do_without_is_asked_for(settings, cause, tmp_path):
    data = baranov.check(baranov.example("empirical", tmp_path)).data
    with pytest.raises(baranov.InputError, match=cause):
        baranov.empirical(data, **settings)


def test_a_table_may_have_gaps_russian_headings_and_units(tmp_path):
    rows = [
        f"{2011 + i};{'0,08;0,02' if i > 5 else ';'};{own};;" for i, own in enumerate("2212222233")
    ]
    head = "Год;Выгрузки, тыс. т;Выбросы, тыс. т;Индекс;Рекомендация, т;Примечание"
    (table := tmp_path / "a.csv").write_text("\n".join([head, *rows, "2021;;;;100;"]), "cp1251")
    advice = baranov.assess(table).values["advice"]
    assert (advice["tac"], advice["landings"]) == pytest.approx((75, 60))
    table.write_text(table.read_text("cp1251").replace("Рекомендация, т", "Рекомендация"), "cp1251")
    with pytest.raises(baranov.InputError, match="states none"):
        baranov.empirical(table)


def test_the_command_keeps_what_is_set_once_and_shows_each_line(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr("baranov.report.images.png_of", lambda *_: b"")
    folder, first, second = (
        baranov.example("empirical", tmp_path / "in"),
        *map(tmp_path.joinpath, "ab"),
    )
    words = ["empirical", folder / "catch.csv", "--lengths", folder / "lengths.csv"]
    assert main([*words, "--rule", "rfb", "--last-year", 2021, "--out", first]) == 0
    assert main([*words, "--config", first / "empirical.toml", "--out", second]) == 0
    old, new = (json.loads((own / "result.json").read_text())["advice"] for own in (first, second))
    assert (old["year"], new["year"]) == (2023, 2026) and old["tac"] != new["tac"]
    assert all(old[key] == new[key] for key in ("itrigger", "lc", "reference_length", "m"))
    assert new["uncapped"] == pytest.approx(np.prod([new[key] for key in ("base", *"rfbm")]))

    result, t = baranov.load(first), Translator("ru")
    contents = contents_of(result, t)
    assert contents.faults == [] and t.missing == set()
    assert "ОДУ" in contents.all(Headline)[0].label
    sheet = dict(next(b for b in contents.all(Table) if b.name == "calculation").frame.to_numpy())
    assert sheet["A × r × f × b × m"] == old["uncapped"]
    assert result.refit().values["advice"]["tac"] == old["tac"]
    for step in ("advice", "forecast"):
        assert main([step, first, "--out", tmp_path / step]) == 2
        assert "an empirical rule estimates no stock" in capsys.readouterr().err
