import json
import signal
from functools import partial

import pandas as pd
import pytest

from baranov.api.advice import advise, forecast
from baranov.api.example import example
from baranov.api.methods import xsa
from baranov.api.storage import load, save
from baranov.cli.main import main
from baranov.errors import InputError


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    folder = tmp_path_factory.mktemp("forecast")
    return save(xsa(example("cod", folder / "stock")), folder / "fit", report=False)


def run(*words):
    return main([str(word) for word in words])


def test_targets_on_the_command_line_replace_those_in_the_file(stored, tmp_path, capsys):
    config, out = tmp_path / "mine.toml", tmp_path / "out"
    config.write_text('[advice]\nf = [0.1, "-", 0.1]\nlandings = [nan, 5]\nbiology_years = 2\n')
    assert list(forecast(stored, config).tables["forecast_targets"]["target"]) == [
        "f",
        "landings",
        "f",
    ]
    options = ("--f-multiplier", "1,,0.5", "--catch", ",1000", "--simulations", 11)
    assert run("forecast", stored, *options, "--config", config, "--out", out) == 0
    table, saved = pd.read_csv(out / "forecast.csv"), json.loads((out / "result.json").read_text())
    assert table["catch"][1] == pytest.approx(1000)
    assert table["fbar"][2] == pytest.approx(table["fbar"][1] / 2)
    assert saved["seconds"]["forecast"] > 0
    assert saved["forecast"]["settings"]["biology_years"] == 2
    assert "1000" in capsys.readouterr().out


def test_a_year_with_its_catch_is_kept_unless_a_target_replaces_it(stored):
    fit = load(stored)
    kept = forecast(fit, f=[None, 0.2], simulations=0)
    assert kept.tables["forecast"]["fbar"].tolist() == pytest.approx(
        [fit.summary["fbar"].iloc[-1], 0.2]
    )
    assert kept.warnings == fit.warnings
    replaced = forecast(kept, f=[0.2], simulations=0)
    assert "starts in 2024, which already has a catch" in replaced.warnings[-1]
    assert forecast(replaced, simulations=0).warnings == fit.warnings


@pytest.mark.parametrize(
    ("slip", "named"),
    [
        ({"previous_tac": 500}, "previous_tac"),
        ({"points": {"blim": 220}}, "points.blim"),
        ({"intermediate": {"catch": 450}}, "intermediate.catch"),
        ({"recruits": {2025: 6e8}}, "recruits"),
        ({"previous_tac": 500_000, "points": {"blim": 220_000}}, None),
    ],
)
def test_a_setting_in_other_units_is_warned_of(stored, slip, named):
    warnings = advise(stored, simulations=0, long_run={"runs": 2}, **slip).warnings
    found = [warning.split("'")[1] for warning in warnings if "other units" in warning]
    assert found == ([named] if named else [])


@pytest.mark.parametrize("by_year", [dict, pd.Series])
def test_targets_by_year_land_in_their_years(stored, by_year, tmp_path):
    given = {"catch": by_year({2025: 4e5}), "f": by_year({2026: 0.3}), "simulations": 0}
    save(forecast(stored, given), tmp_path / "out", report=False)
    table = forecast(tmp_path / "out").tables["forecast"].set_index("year")
    assert (table["catch"][2025], table["fbar"][2026]) == pytest.approx((4e5, 0.3))
    with pytest.raises(InputError, match="starts in 2024, not 2020"):
        forecast(stored, f=by_year({2020: 0.3}))


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("def rule(outlook)\n", "bad.py, line 1: expected ':'"),
        ("def rule(outlook):\n    return outlook.ssb\n", "bad.py, line 2: AttributeError"),
    ],
)
def test_a_slip_in_a_rule_file_is_bad_input(stored, tmp_path, capsys, code, message):
    (tmp_path / "bad.py").write_text(code)
    options = ("--rule-file", tmp_path / "bad.py", "--simulations", 0)
    assert run("advice", stored, *options, "--out", tmp_path / "out") == 2
    assert message in capsys.readouterr().err


def test_an_interrupt_that_a_library_swallows_still_stops_the_command(stored, tmp_path, request):
    request.addfinalizer(partial(signal.signal, signal.SIGINT, signal.getsignal(signal.SIGINT)))
    signal.signal(signal.SIGINT, signal.default_int_handler)
    (tmp_path / "deaf.py").write_text(
        "import contextlib, signal\n"
        "with contextlib.suppress(KeyboardInterrupt):\n"
        "    signal.raise_signal(signal.SIGINT)\n"
        "def rule(outlook):\n    return 1000\n"
    )
    options = ("--rule-file", tmp_path / "deaf.py", "--simulations", 0)
    assert run("advice", stored, *options, "--out", tmp_path / "out") == 130
    assert not (tmp_path / "out").exists()


def test_a_choice_is_read_in_any_case_and_with_either_dash(stored):
    result = forecast(stored, recruitment="Beverton_Holt", rule="ICES", simulations=0)
    used = result.values["forecast"]["settings"]
    assert (used["recruitment"], used["rule"]) == ("beverton-holt", "ices")


def test_a_rule_from_a_file_is_applied_and_the_result_loads(stored, tmp_path, capsys):
    (tmp_path / "mine.py").write_text("def rule(outlook):\n    return outlook.previous_tac / 2\n")
    options = ("--rule-file", tmp_path / "mine.py", "--previous-tac", 3000, "--simulations", 11)
    assert run("advice", stored, *options, "--out", tmp_path / "out") == 0
    assert load(tmp_path / "out").values["advice"]["tac"] == 1500
    printed = capsys.readouterr().out
    assert "Recommended TAC for 2026: 1500 t" in printed
    assert "understated" in printed


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (("forecast", "--f", "0.3,x"), "--f takes numbers"),
        (("forecast", "--f", "0,4"), "'0,4' would be read as two values"),
        (("forecast", "--f-multiplier", "1,0,8"), "'0,8' would be read as two values"),
        (("forecast", "--catch", "450,000"), "'450,000' would be read as two values"),
        (("forecast", "--f", "40"), "an F of 40 is above max_f"),
        (("advice", "--previous-tac", "725,5"), "write a decimal point"),
        (("forecast", "--f", "1", "--catch", "5"), "has f and catch"),
        (("advice", "--rule", "os:system"), "no rule 'os:system'"),
        (("advice", "--rule-file", "absent.py"), "no such file"),
    ],
)
def test_bad_options_are_named(stored, tmp_path, capsys, words, message):
    assert run(words[0], stored, *words[1:], "--out", tmp_path / "out") == 2
    assert message in capsys.readouterr().err
