"""What `assess` says of its choice, and does when a production model cannot advise."""

import numpy as np
import pytest

import baranov
from baranov.language import Translator
from baranov.report.blocks import Headline
from baranov.report.contents import contents_of

QUICK = {
    "production": {"models": ["schaefer"], "shortened": 0, "draws": 200},
    "diagnostics": {"retro": 0, "hindcast": 0, "leave_one_out": False},
}


def without_contrast(years=20):
    """The index takes no notice of a catch that grows tenfold."""
    index = np.exp(0.1 * np.random.default_rng(3).standard_normal(years))
    return baranov.CatchSeries("flat", 2000, np.linspace(100, 1000, years), {"survey": index})


def headlines(result, language="en"):
    t = Translator(language)
    contents = contents_of(result, t)
    assert contents.faults == [] and t.missing == set()
    return contents.all(Headline)


def test_a_fit_that_cannot_advise_says_so_first_with_the_rules_figure(tmp_path):
    data = without_contrast()
    result = baranov.assess(data, QUICK | {"advice": {"previous_advice": 800}}, workers=1)
    rule = baranov.empirical(data, previous_advice=800).values["advice"]
    baranov.save(result, tmp_path / "saved", report=False)
    result = baranov.load(tmp_path / "saved")
    assert result.model.name == "production"
    assert result.values["empirical_advice"]["tac"] == rule["tac"]
    assert any(warning.code == "fit-cannot-advise" for warning in result.warnings)
    first, second, third, *_ = headlines(result)
    assert first.value == "cannot carry advice" and "K is at its upper bound" in first.note
    assert "rule rb" in second.label and second.value.startswith(f"{rule['tac']:.0f}")
    assert "NOT RELIABLE" in third.note
    assert "верхней границе" in headlines(result, "ru")[0].note


def test_an_informative_series_stays_with_the_ensemble_alone(tmp_path):
    result = baranov.assess(baranov.example("production", tmp_path), QUICK, workers=1)
    choice = result.values["method_choice"]
    assert choice["chosen"] == choice["allowed"][0] == "production"
    assert "empirical" in choice["allowed"] and "empirical_advice" not in result.values
    assert any("the data also allow" in own.note for own in headlines(result))


def test_too_few_data_for_the_ensemble_go_to_the_rule_unless_it_was_asked_for():
    result = baranov.assess(without_contrast(5), workers=1)
    assert result.model.name == "empirical" and result.values["advice"]["tac"] > 0
    assert "too few for production" in result.values["method_choice"]["finding"]
    for data, model in ((without_contrast(5), "production"), (without_contrast(2), None)):
        with pytest.raises(baranov.InputError, match="the series is too short") as refused:
            baranov.assess(data, model=model, workers=1)
        assert ("The method empirical can give advice" in str(refused.value)) == bool(model)


def test_settings_or_the_model_choose_among_the_methods_for_catch_and_lengths(tmp_path):
    folder = baranov.example("empirical", tmp_path)
    choice = baranov.assess(folder).values["method_choice"]
    assert (choice["chosen"], choice["finding"].code) == ("empirical", "chosen-by-settings")
    assert {"production", "lengths"} < set(choice["allowed"])
    life = {"linf": 60, "l50": 32, "l95": 38, "intervals": False}
    assert baranov.assess(folder, life, model="lengths").values["year"] == 2024
