"""`assess`: which method and settings it picks, and what a failing step costs."""

from dataclasses import replace
from pathlib import Path

import pytest

import baranov
from baranov.api.assess import assess
from baranov.api.example import example
from baranov.api.inputs import read_stock
from baranov.api.job import Job
from baranov.api.methods import xsa
from baranov.diagnostics import run as diagnostics
from baranov.errors import InputError
from baranov.language import Translator
from baranov.models.xsa.settings import XsaSettings
from baranov.parallel.map import Workers
from baranov.report.blocks import Headline, Part
from baranov.report.contents import contents_of

QUICK = {
    "diagnostics": {"retro": 1, "hindcast": 0, "leave_one_out": False},
    "advice": {"simulations": 51, "long_run": {"runs": 5}},
}


class Chosen(Exception):
    pass


@pytest.fixture
def cod(tmp_path):
    return example("cod", tmp_path / "cod")


@pytest.fixture
def chosen(monkeypatch):
    """Gives the method and the settings that `assess` would fit with."""

    def stop(job, workers):
        raise Chosen(
            job.model.name, job.settings.model_dump(exclude_unset=True, exclude={"fbar_ages"})
        )

    def choose(*arguments, **keywords):
        with pytest.raises(Chosen) as stopped:
            assess(*arguments, **keywords)
        return stopped.value.args

    monkeypatch.setattr(Job, "run", stop)
    return choose


def advice_headlines(result):
    found = contents_of(result, Translator()).all(Headline, [Part.ADVICE])
    return {headline.label: headline.value for headline in found}


@pytest.mark.parametrize(
    ("name", "method"),
    [("cod", "sam"), ("production", "production"), ("cohorts", "cohorts"), ("bream", "tac")],
)
def test_the_data_choose_the_method(name, method, tmp_path, chosen):
    assert chosen(example(name, tmp_path)) == chosen(tmp_path) == (method, {})


def test_settings_choose_among_the_methods_for_a_stock(cod, chosen, tmp_path):
    assert chosen(cod, {"tisvpa": {"bootstrap": 0}}) == ("tisvpa", {"bootstrap": 0})
    assert chosen(cod, XsaSettings(qage=6)) == ("xsa", {"qage": 6})
    assert chosen(cod, {"qage": 6}, model="xsa") == ("xsa", {"qage": 6})
    assert chosen(cod, {"xsa": {}, "sam": {}})[0] == "sam"
    (cod / "xsa.toml").write_text("qage = 6")
    assert chosen(cod)[0] == chosen(read_stock(cod), cod / "xsa.toml")[0] == "xsa"
    assert chosen(cod, model="sam") == ("sam", {})
    (cod / "sam.toml").write_text("")
    assert chosen(cod)[0] == "sam"


def test_settings_for_advice_alone_leave_the_models_own_in_force(cod, tmp_path):
    (cod / "xsa.toml").write_text("qage = 6")
    (tmp_path / "mine.toml").write_text(
        "[advice]\nprevious_tac = 123\nlong_run.runs = 5\n[diagnostics]\nretro = 2\nhindcast = 0"
    )
    result = assess(cod, tmp_path / "mine.toml", seed=9, workers=Workers(1))
    assert result.summary.equals(xsa(cod, qage=6).summary)
    assert result.values["advice"]["previous_tac"] == 123
    assert result.values["diagnostics_settings"]["retro"] == 2
    assert result.settings.seed == result.values["advice"]["settings"]["seed"] == 9
    assert next(iter(advice_headlines(result))) == "Recommended TAC for 2026"
    assert "Catch in 2026 at status quo F" in advice_headlines(result)


@pytest.mark.parametrize(
    ("settings", "model", "cause"),
    [
        (None, "tac", "'tac' is not a method for these data"),
        ({"advice": {"rul": "cod"}}, None, "'rul'"),
        ({"diagnostics": {"retro": -1}}, None, "'retro'"),
        ({"advice": {}, "smm": {}}, None, "'smm' is not a section"),
        ({"xsa": {}, "tisvpa": {}}, None, "choose one with model="),
        ({"xsa": {}}, "sam", "the settings are for xsa"),
        ({"production": {}}, None, "the settings are for production"),
    ],
)
def test_bad_settings_are_refused_before_the_fit(settings, model, cause, cod, chosen):
    with pytest.raises(InputError, match=cause):
        assess(cod, settings, model=model)


def test_advice_settings_are_not_ignored_where_they_cannot_apply(tmp_path):
    with pytest.raises(InputError, match="do not apply"):
        assess(example("bream", tmp_path), {"advice": {"rule": "ices"}})


def test_a_failing_diagnostic_costs_nothing_else(cod, monkeypatch):
    monkeypatch.setattr(diagnostics, "retrospective", lambda *_: 1 / 0)
    result = assess(cod, QUICK, model="xsa")
    assert any("'retro' failed" in warning for warning in result.warnings)
    assert result.values["advice"]["tac"] > 0


def test_failing_advice_leaves_the_fit_the_diagnostics_and_the_status_quo_catch(cod):
    impossible = QUICK["advice"] | {"tac_year": 1999, "f_multiplier": [0, 0, 0]}
    result = assess(cod, QUICK | {"advice": impossible}, model="xsa", workers=Workers(1))
    assert "advice" not in result.values
    assert "mohn_rho" in result.values
    assert any("tac_year" in warning for warning in result.warnings)
    shown = advice_headlines(result)
    catch = result.tables["forecast"].set_index("year")["catch"]
    assert shown["Recommended TAC"] == "withheld"
    assert shown["Catch in 2025 at status quo F"] == f"{catch[2025]:,.0f} t" != "0 t"


def test_a_fit_that_did_not_converge_gets_no_advice(cod, monkeypatch):
    failed = replace(xsa(cod), converged=False)
    monkeypatch.setattr(Job, "run", lambda *_: failed)
    result = assess(cod)
    assert not {"advice", "forecast"} & result.values.keys()
    assert advice_headlines(result) == {"Recommended TAC": "withheld"}


def test_likely_mistakes_in_the_data_become_warnings(cod):
    stock = read_stock(cod)
    grams = replace(
        stock, stock_weight=stock.stock_weight.with_values(stock.stock_weight.values * 1e3)
    )
    assert any("grams" in warning for warning in assess(grams, QUICK, model="xsa").warnings)


def test_agreed_reference_points_reach_the_advice_of_a_separate_command(tmp_path):
    folder = baranov.example("cod", tmp_path / "stock")
    with (folder / "settings.toml").open("a", encoding="utf-8") as file:
        file.write("[advice]\nsimulations = 0\npoints = { fmsy = 0.123 }\n")
    baranov.save(baranov.xsa(folder), tmp_path / "fit", report=False)

    once = baranov.advise(tmp_path / "fit", previous_tac=1000, long_run={"runs": 5})
    assert once.values["reference_points"]["fmsy"] == 0.123
    again = baranov.forecast(once).values["forecast"]
    assert again["draws"] == 0
    assert "previous_tac" not in again["settings"]
    replaced = baranov.forecast(once, {"simulations": 11})
    assert baranov.forecast(replaced).values["forecast"]["settings"]["points"] == {}


def test_a_single_method_warns_of_likely_mistakes_too(tmp_path):
    stock = baranov.read_stock(baranov.example("cod", tmp_path))
    grams = stock.stock_weight.with_values(stock.stock_weight.values * 1000)
    warnings = baranov.xsa(replace(stock, stock_weight=grams)).warnings
    assert any("is it in grams?" in warning for warning in warnings)


@pytest.mark.parametrize(
    ("method", "example", "fitting"),
    [
        ("sam", "bream", "tac"),
        ("production", "cod", "sam or xsa or tisvpa"),
        ("tac", "production", "production or spict or empirical or survey"),
        ("cohorts", "production", "production or spict or empirical or survey"),
        ("xsa", "cohorts", "cohorts"),
    ],
)
def test_data_of_another_kind_is_sent_to_its_method(method, example, fitting, tmp_path):
    with pytest.raises(baranov.InputError, match=f"these data are for {fitting};"):
        getattr(baranov, method)(baranov.example(example, tmp_path))


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"advice": {"previos_tac": 1}}, "is it 'previous_tac'"),
        ({"advice": {"Blim": 1}}, "is it 'points.blim'"),
        ({"sam": {"catchability": []}}, "is it 'fleets.catchability'"),
        ({"xsa": {"fbar_ages": "7-4"}}, "'fbar_ages': give the younger age first"),
    ],
)
def test_a_mistaken_setting_gets_a_hint(settings, message, tmp_path):
    with pytest.raises(InputError, match=message):
        assess(example("cod", tmp_path), settings)


def test_no_part_of_a_settings_file_is_passed_over_in_silence(tmp_path):
    folder, config = example("cod", tmp_path / "stock"), tmp_path / "mine.toml"
    config.write_text("[tisvpa]\nbootstrap = 0\n")
    assert "The settings file has no section [xsa]." in xsa(folder, config).warnings
    config.write_text('[inputs]\nstock = "stock"\nnatural_mortality = "stock/nm.dat"\n')
    for method in (xsa, baranov.sam, assess):
        with pytest.raises(InputError, match="in place of the stock's folder"):
            method(folder, config)
    assert xsa(config, config, fbar_ages="4-7").values["fbar_ages"] == [4, 7]


def test_advice_says_which_settings_have_lapsed_or_are_not_used(tmp_path):
    quick = {"simulations": 0, "long_run": {"runs": 2}}
    agreed = {"rule": "babayan", "points": {"blim": 2e5, "btr": 4e5, "ftr": 0.2}, **quick}
    first = baranov.advise(xsa(example("cod", tmp_path)), agreed, previous_tac=5e5)
    second = baranov.advise(first, {"points": {"ftr": 0.1}, **quick})
    assert set(second.warnings) - set(first.warnings) >= {
        "These earlier settings of the result are no longer in force: "
        "rule, points.blim, points.btr, previous_tac.",
        "The setting 'points.ftr' is for the rule 'babayan', and is not used by 'ices'.",
    }
    assert second.values["advice_config"] == {"points": {"ftr": 0.1}, **quick}
    third = baranov.advise(second, rule="babayan")
    assert not [warning for warning in third.warnings if "setting" in warning]


def test_assess_reads_a_shared_settings_file_as_the_single_method_does(tmp_path):
    folder, config = example("cod", tmp_path / "stock"), tmp_path / "agreed.toml"
    config.write_text(
        "[sam]\nfbar_ages = [3, 6]\n[diagnostics]\nretro = 0\nhindcast = 0\n"
        "[advice]\nsimulations = 0\npoints = { fmsy = 0.3 }\nlong_run = { runs = 2 }\n"
    )
    whole = assess(folder, config, model="xsa", workers=1)
    in_steps = baranov.advise(xsa(folder, config))
    assert whole.values["fbar_ages"] == [3, 6]
    assert whole.values["advice"]["tac"] == in_steps.values["advice"]["tac"]


def test_what_a_model_says_itself_is_not_said_twice(tmp_path):
    stock = read_stock(example("cod", tmp_path / "cod"))
    blind = replace(stock, fleets=stock.catch_fleets)
    tables = baranov.check(example("cohorts", tmp_path / "cohorts")).data
    swapped = replace(tables, abundance=tables.catch, catch=tables.abundance)
    for data, fit, words in (
        (blind, baranov.sam(blind), "there is no survey"),
        (swapped, baranov.cohorts(swapped, starts=1, particles=50), "catch is above"),
    ):
        for warnings in (fit.warnings, baranov.check(data).warnings):
            assert sum(words in warning.lower() for warning in warnings) == 1


def test_each_file_is_opened_once_and_none_after_the_fit_begins(cod, monkeypatch):
    opened, read, run = [], Path.read_bytes, Job.run
    monkeypatch.setattr(Path, "read_bytes", lambda path: opened.append(path.name) or read(path))
    monkeypatch.setattr(Job, "run", lambda *own: opened.append("fit") or run(*own))
    assess(cod, QUICK | {"xsa": {}}, workers=1)
    assert len(opened) == len(set(opened)) and opened[-1] == "fit" and "settings.toml" in opened


def test_a_misspelt_advice_setting_does_not_cost_a_single_methods_fit(cod, monkeypatch):
    (cod / "advice.toml").write_text("points.fmys = 0.3")
    monkeypatch.setattr(Job, "run", lambda *_: pytest.fail("the fit began"))
    with pytest.raises(InputError, match=r"points\.fmsy"):
        xsa(cod)
