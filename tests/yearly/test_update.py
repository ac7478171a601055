from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import baranov
from baranov import InputError
from baranov.advice.history import observed_catch
from baranov.api.inputs import read
from baranov.cli.main import main
from baranov.diagnostics.settings import NOTHING
from baranov.evaluation.yearly.revisions import is_rounding
from baranov.io.readers.stock.write import stock_files
from baranov.io.text.new_files import write_files
from baranov.language import Translator
from baranov.report.blocks import Chart, Headline, Table
from baranov.report.contents import contents_of

STORED = Path(__file__).parents[1] / "api"


def update(last, data, advice=None, **options):
    sections = {"diagnostics": NOTHING} | ({"advice": advice} if advice else {})
    return baranov.update(last, data, sections, workers=1, **options)


def changes(result):
    return result.tables["advice_change"].set_index("step")["tac"].diff().iloc[1:]


def asked(result):
    return {q.arguments.get("name", q.code): q for q in result.values["update"]["questions"]}


def scaled(stock, fleet, factor, year):
    table = stock.fleets[fleet].observations
    values = table.values * np.where(np.array(table.years)[:, None] == year, factor, 1)
    fleets = list(stock.fleets)
    fleets[fleet] = replace(fleets[fleet], observations=table.with_values(values))
    return replace(stock, fleets=tuple(fleets))


def test_with_no_new_information_only_the_year_moves_the_advice(assessed, stock):
    last = assessed(0)
    same = update(last, stock)
    assert not changes(same).any()
    assert same.values["update"]["carried"][-1].code == "update-same-year"
    later = update(last, stock, {"tac_year": last.advice.year + 1})
    moved = changes(later)
    assert abs(moved["year"]) > 100 and moved.drop("year").abs().max() < 1e-6
    assert later.tables["revisions"].empty


@pytest.mark.parametrize(
    ("step", "advice"),
    [
        ("forecast", {"biology_years": 2, "selection_years": 1}),
        ("points", {"points": {"fmsy": 0.2}}),
        ("rule", {"tac_change": [0, 0]}),
    ],
)
def test_one_changed_setting_moves_its_own_step(assessed, stock, step, advice):
    moved = changes(update(assessed(0), stock, advice))
    assert list(moved.index[moved.abs() > 1e-6]) == [step]


def test_a_revision_and_the_model_move_their_own_steps(assessed, stock):
    year = stock.last_catch_year - 1
    sections = {"diagnostics": NOTHING, "xsa": {"fse": 0.3}}
    new = baranov.update(assessed(0), scaled(stock, 0, 1.3, year), sections, workers=1)
    moved = changes(new)
    assert list(moved.index[moved.abs() > 1e-6]) == ["revisions", "model"]
    revised = new.tables["revisions"]
    assert set(revised["year"]) == {year} and len(revised) == len(stock.ages)
    np.testing.assert_allclose(revised["after"] / revised["before"], 1.3)


def test_a_year_appended_is_the_whole_data(assessed, stock, agreed, tmp_path):
    last = assessed(1)

    def newest(fleet):
        table = fleet.observations
        rows = baranov.AgeTable(table.years[-1], table.first_age, table.values[-1:])
        return replace(fleet, observations=rows)

    write_files(tmp_path, stock_files(replace(stock, fleets=tuple(map(newest, stock.fleets)))))
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    new = update(last, tmp_path)
    assert new.advice.tac == pytest.approx(assessed(0).advice.tac, rel=1e-9)
    assert new.tables["revisions"].empty
    assert before == {path: path.read_bytes() for path in tmp_path.iterdir()}


def test_what_belongs_to_a_year_is_asked_for(assessed, stock):
    year = assessed(1).advice.year
    tied = {"intermediate": {"catch": 90_000}, "recruits": {year: 5e5}, "tac_change": [0.1, 0.1]}
    last = baranov.advise(assessed(1), **tied)
    new = update(last, stock)
    assert asked(new).keys() == {"intermediate.catch", "recruits", "ask-agreed-tac"}
    assert all(question in new.advice.caveats for question in asked(new).values())
    assert not new.advice.settings["recruits"] and new.advice.previous_tac == last.advice.tac

    answers = {"intermediate": {"f": 0.3}, "recruits": {}}
    assert asked(update(last, stock, answers, previous_tac=80_000)) == {}


def test_a_saved_update_keeps_its_questions_and_names_a_cause_of_its_change(
    assessed, stock, tmp_path
):
    baranov.save(
        update(baranov.advise(assessed(1), biology_years=[2010, 2012]), stock),
        tmp_path,
        report=False,
    )
    new = baranov.load(tmp_path)
    said = [*new.values["update"]["questions"], *new.values["update"]["carried"]]
    assert len(said) == 2 and all(Translator("ru").message(text) != text for text in said)
    tac, steps = new.advice.tac, new.tables["advice_change"]
    steps.loc[1:, "tac"] = [2 * tac, 1.5 * tac, 1.4 * tac, *[tac] * (len(steps) - 4)]
    new.values["update"]["last_tac"] = steps.loc[0, "tac"] = 1.1 * tac
    cards = contents_of(new, Translator("en")).all(Headline)
    assert any("the largest cause: Revised data" in card.note for card in cards)


def test_last_years_settings_file_is_noticed(assessed, stock, tmp_path):
    last = baranov.advise(assessed(1), previous_tac=72_500)
    write_files(tmp_path, stock_files(stock) | {"advice.toml": b"previous_tac = 72500"})
    new = update(last, tmp_path)
    assert new.advice.previous_tac == 72_500
    assert asked(new)["previous_tac"].code == "ask-copied" and new.advice.caveats


def test_the_history_is_given_once_and_kept_up(assessed, stock, tmp_path):
    first = assessed(2)
    year = first.advice.year
    table = tmp_path / "history.csv"
    table.write_text(f"Year;Advice (kt);Agreed TAC (kt)\n{year - 5};70;75\n{year};;91\n")
    second = update(first, stock.peel(1), history=table)
    assert second.advice.previous_tac == 91_000 and asked(second) == {}
    baranov.save(second, tmp_path / "second", report=False)
    third = update(tmp_path / "second", stock, previous_tac=88_000)
    history = third.tables["advice_history"].set_index("year")
    assert history["tac"].dropna().to_dict() == {year - 5: 75e3, year: 91e3, year + 1: 88e3}
    assert list(history["advice"]) == [70e3, *(r.advice.tac for r in (first, second, third))]
    assert set(third.tables["past_assessments"]["advice_year"]) == {year, year + 1}

    t = Translator("ru")
    contents = contents_of(third, t)
    assert not contents.faults and not t.missing
    assert {"advice_change", "past_assessments"} <= {chart.name for chart in contents.all(Chart)}
    names = {table.name for table in contents.all(Table)}
    assert {"advice_history", "assumptions", "numbers_ratio"} <= names
    assert "advice_change" not in baranov.advise(third, rule="babayan").tables


def test_advice_takes_the_previous_tac_from_the_history(assessed):
    year = assessed(0).advice.year
    history = {year - 2: {"tac": 1}, year - 1: {"tac": "80 kt", "advice": 70_000}}
    row = baranov.advise(assessed(0), history=history).advice.scenarios.iloc[0]
    assert row["catch"] / (1 + row["tac_change"] / 100) == pytest.approx(80_000)
    assert row["catch"] / (1 + row["advice_change"] / 100) == pytest.approx(70_000)


def test_a_previous_tac_of_another_year_is_said_beside_the_tac(assessed, tmp_path):
    def said(value, **tacs):
        history = {years[name]: {"tac": tac} for name, tac in tacs.items()}
        advice = baranov.advise(fit, previous_tac=value, history=history).advice
        assert advice.previous_tac == value
        return [caveat.code for caveat in advice.caveats if caveat.code.startswith("ask-")]

    fit = assessed(0)
    years = {"last": fit.advice.year - 1, "before": fit.advice.year - 2}
    assert said(72_500, before=72_500) == ["ask-year-before"]
    assert said(72_500, last=73_800) == ["ask-history-differs"]
    assert said(observed_catch(fit)[years["before"]]) == ["ask-earlier-catch"]
    assert said(72_500, before=72_500, last=72_500) == said(73_800, before=72_500) == []

    rows = "".join(f"{year},100,1,{year - 1920}\n" for year in range(2010, 2021))
    (file := tmp_path / "perch.csv").write_text(f"year,catch,index,advice\n{rows}2021,,,101\n")
    for value, is_stale in ((100, True), (101, False), (105, False)):
        caveats = baranov.empirical(file, previous_advice=value).advice.caveats
        assert ("ask-year-before" in [caveat.code for caveat in caveats]) is is_stale


def test_the_inputs_have_the_fits_plus_group(assessed, stock):
    tables = {table.name: table for table in contents_of(assessed(0), Translator("en")).all(Table)}
    for name in ("fleet_1", "maturity"):
        assert tables[name].frame.columns[-1] == f"{stock.ages[-1]}+"
    assert not tables["fleet_2"].frame.columns[-1].endswith("+")


def test_data_in_another_unit_are_no_revision(assessed, stock):
    table = stock.stock_weight
    new = update(assessed(1), replace(stock, stock_weight=table.with_values(table.values * 1000)))
    assert "update-other-unit" in [reason.code for reason in new.advice.reasons]


def test_older_data_and_the_users_folders_are_refused(assessed, stock, tmp_path, capsys):
    with pytest.raises(InputError, match="before that of the last result"):
        update(assessed(0), stock.peel(1))
    with pytest.raises(InputError, match="no TAC to update"):
        update(baranov.xsa(stock), stock)
    assert main(["update", tmp_path, tmp_path / "data", "--out", tmp_path]) == 2
    assert "cannot replace" in capsys.readouterr().err


def yearly_table(path, rows):
    index = 10 + np.cos(np.arange(14))
    frame = pd.DataFrame({"year": range(2010, 2024), "C": np.linspace(2, 3, 14), "obs": index})
    path.parent.mkdir()
    frame.iloc[rows].to_csv(path, index=False)
    return path


@pytest.mark.parametrize("rows", [slice(None), slice(12, None)])
def test_a_rule_keeps_its_trigger_roles_and_units(tmp_path, rows):
    old = yearly_table(tmp_path / "old/data.csv", slice(12))
    stated = '[inputs]\nroles = {C = "catch", obs = "index"}\nunits.C = "kt"'
    (old.parent / "settings.toml").write_text(stated)
    last = baranov.empirical(old, rule="rb", previous_advice=2500)
    new = update(last, yearly_table(tmp_path / "new/data.csv", rows))
    advice = new.advice
    assert (advice.year, advice.unit) == (last.advice.year + 2, "t")
    assert (advice.itrigger, advice.previous_advice) == (last.advice.itrigger, last.advice.tac)
    np.testing.assert_allclose(new.data.catch, np.linspace(2000, 3000, 14))
    assert new.tables["revisions"].empty
    steps = new.tables["advice_change"].set_index("step")["tac"]
    assert steps["year"] == pytest.approx(last.advice.tac**2 / 2500)
    assert steps["index:obs"] == steps["model"] == advice.tac


def test_a_plan_moves_on_to_its_second_year(tmp_path):
    data = replace(read(baranov.example("bream", tmp_path)), base_year=2020)
    last = baranov.tac(data, survey_draws=0)
    more = replace(data, base_year=2021, numbers=tuple(1.1 * n for n in data.numbers))
    steps = update(last, more).tables["advice_change"].set_index("step")["tac"]
    assert steps["year"] == last.values["tac"][1]
    assert steps["data"] == pytest.approx(1.1 * last.advice.tac, rel=1e-4)


@pytest.mark.parametrize(
    "name",
    ["format_1/assess", *(f"format_2/{n}" for n in ("sam", "empirical"))],
)
def test_results_of_earlier_formats_can_be_updated(name):
    last = baranov.load(STORED / name)
    new = update(STORED / name, last.data)
    moved = changes(new)
    assert new.advice.year == last.advice.year and moved.notna().all()
    assert not moved[: moved.index.get_loc("model")].any()
    assert new.advice.tac == pytest.approx(last.advice.tac, rel=0.02)


@given(st.floats(1e-4, 1e8), st.integers(4, 9))
def test_fewer_digits_are_rounding_and_a_percent_is_not(value, digits):
    short = float(f"{value:.{digits}g}")
    assert is_rounding(value, short) and is_rounding(short, value)
    assert not is_rounding(value, 1.01 * value) and not is_rounding(value, np.nan)
