"""A harvest rate on a survey's biomass, and on the stock that depletion estimates."""

from statistics import NormalDist

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import baranov
from baranov import InputError, SeasonCatches, SurveyBiomass
from baranov.api.inputs import read

approx = pytest.approx
BABAYAN = {"rule": "babayan", "harvest_rate": 0.2, "blim": 400, "btr": 1200}


def codes(messages):
    return {message.code for message in messages}


def surveyed(biomass, catch=np.nan, **settings):
    data = SurveyBiomass("crab", 2020, np.full(len(biomass), catch), {"survey": biomass})
    return baranov.survey(data, **{"cv": 0.3} | settings)


def written(tmp_path, text):
    (tmp_path / "table.csv").write_text(text, encoding="utf-8")
    return tmp_path / "table.csv"


@pytest.mark.parametrize(("biomass", "tac"), [(300, 0), (400, 0), (800, 80), (2000, 400)])
def test_babayans_rule_by_hand(biomass, tac):
    advice = surveyed([900, biomass], **BABAYAN).advice
    assert (advice.tac, advice.year, advice.reliable) == (approx(tac), 2022, True)


def test_a_fixed_share_and_its_risk_by_hand():
    advice = surveyed([500], harvest_rate=0.1, catchability=0.5, blim=600).advice
    sd = np.sqrt(np.log(1 + 0.3**2))
    assert advice.tac == approx(100)
    assert advice.risk == approx(NormalDist().cdf(np.log(700 / 1000) / sd), abs=1e-4)
    assert advice.share_high == approx(0.1 * np.exp(1.96 * sd), rel=1e-3)


def test_no_harvest_rate_is_guessed():
    result = surveyed([500])
    assert not hasattr(result, "advice") and "harvest_rate" in result.values["advice_withheld"]


@pytest.mark.parametrize(
    ("biomass", "settings", "field", "code"),
    [
        ([2.0, 1.8], {"catch": 300}, "reasons", "catch-above-survey"),
        ([900, 0], {}, "reasons", "survey-found-nothing"),
        ([900, *[np.nan] * 4], {}, "reasons", "biomass-old"),
        ([900, np.nan, np.nan], {}, "caveats", "biomass-old"),
        ([900, 9000], {}, "caveats", "survey-above-record"),
        ([900], {"cv": None}, "caveats", "biomass-without-error"),
        ([900], {"blim": 1000}, "caveats", "share-below-blim"),
    ],
)
def test_what_could_spoil_a_surveys_tac_stands_beside_it(biomass, settings, field, code):
    assert code in codes(getattr(surveyed(biomass, harvest_rate=0.1, **settings).advice, field))


def test_a_survey_and_its_catch_are_brought_to_one_unit(tmp_path):
    rows = "year;catch, t;biomass, thousand t;SE;cpue\n2022;900;12;3;4\n2023;;10;2;5\n"
    result = baranov.survey(written(tmp_path, rows), harvest_rate=0.1)
    assert (result.advice.tac, result.advice.unit) == (approx(1000), "t")
    assert result.data.cv["biomass, thousand t"] == approx([0.25, 0.2])
    with pytest.raises(InputError, match="unit"):
        baranov.survey(written(tmp_path, rows.replace("catch, t", "catch")))


def test_assess_takes_the_survey_of_a_yearly_table_when_it_has_settings(tmp_path):
    rows = "".join(f"{2010 + i},100,{1000 + i}\n" for i in range(12))
    table = written(tmp_path, f"year,catch,survey biomass\n{rows}")
    assert baranov.assess(table, {"survey": {"harvest_rate": 0.1}}).advice.tac == approx(101.1)


def test_the_24_king_crab_fits_to_their_printed_digits(reference):
    result = baranov.depletion(reference / "depletion" / "king-crab-weekly.csv")
    published = pd.read_csv(reference / "depletion" / "king-crab-depletion-expected.csv")
    ours = result.tables["regressions"].set_index(["method", "year"])
    published = published.set_index(["method", "year"])
    assert len(ours) == len(published) == 24
    for name in published:
        digits = {"b": 2, "q": 6, "r": 4}[name[0]]
        assert (ours[name] - published[name]).abs().max() <= 0.5 * 10.0**-digits, name
    unknown = result.summary.index[result.summary["biomass"].isna()]
    assert unknown.tolist() == [2007, 2012, 2013, 2014]


def season(year=2024, b0=1000.0, q=0.002, weeks=10, noise=0.0, seed=0):
    random, rows = np.random.default_rng(seed), []
    for week in range(weeks):
        effort = 20.0 + 3 * (week % 4)
        rows.append((year, 30 + week, q * effort * b0 * np.exp(noise * random.normal()), effort))
        b0 -= rows[-1][2]
    return rows


def depleted(rows, **settings):
    data = SeasonCatches("crab", *zip(*rows, strict=True))
    return baranov.depletion(data, **{"harvest_rate": 0.2} | settings)


@given(st.floats(1, 1e7), st.floats(2e-4, 4e-3))
def test_leslie_recovers_a_stock_without_noise(b0, q):
    assert depleted(season(b0=b0, q=q)).advice.tac == approx(0.2 * b0)


def test_delury_recovers_catch_rates_that_fall_with_effort():
    rows = [(2024, week, 10 * 5 * np.exp(-0.005 * 10 * week), 10) for week in range(8)]
    assert depleted(rows, method="delury").advice.biomass == approx(1000)


def test_the_limits_hold_the_true_stock():
    rows = [row for i in range(100) for row in season(1900 + i, q=0.003, noise=0.08, seed=i)]
    summary = depleted(rows).summary.dropna()
    covered = (summary["biomass_low"] < 1000) & (summary["biomass_high"] > 1000)
    assert len(summary) > 95 and 0.88 <= covered.mean() < 1


def test_a_season_without_depletion_gives_no_estimate():
    level = [(2025, week, 50.0, 10.0) for week in range(8)]
    assert "depletion" in depleted(level).values["advice_withheld"]
    result = depleted([*season(), *level])
    assert result.tables["regressions"]["status"].tolist()[2:] == ["no-depletion"] * 2
    assert (result.advice.biomass_year, result.advice.year) == (2024, 2026)
    assert codes(result.advice.caveats) == {"earlier-season-used"}


def as_text(rows, header="year,week,catch,effort"):
    return "\n".join([header, *(",".join(map(str, row)) for row in rows)])


@pytest.mark.parametrize(
    "text",
    [
        as_text(season()[::-1]),
        as_text([*season(), ("Total", 345, 500, 240)]),
        as_text([(y if w == 30 else "", w, c, e) for y, w, c, e in season()]),
        as_text([(y, (w + 17) % 52 + 1, c, e) for y, w, c, e in season()]),
        as_text([(y, w, c, c / e) for y, w, c, e in season()], "year,week,catch,cpue"),
        as_text([(y, w, 1000 * c, e) for y, w, c, e in season()], "Год,Неделя,Вылов (кг),Усилие"),
    ],
    ids=["reversed", "total", "year-once", "over-new-year", "catch-rate", "russian-kg"],
)
def test_other_ways_to_write_a_season(tmp_path, text):
    result = baranov.assess(written(tmp_path, text), {"depletion": {"harvest_rate": 0.2}})
    assert result.advice.tac == approx(200)


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([*season(), season()[0]], "line 12: period 30 of 2024 is there twice"),
        ([*season(), (2024, 41, -5, 20)], "line 12"),
        ([*season(), (2024, "5.10", 5, 20)], "line 12: '5.10' is not the number of a week"),
    ],
)
def test_a_faulty_row_is_named(tmp_path, rows, words):
    with pytest.raises(InputError, match=words):
        read(written(tmp_path, as_text(rows)))
