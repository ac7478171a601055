import contextlib
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

import baranov
from baranov.errors import InputError
from baranov.io.text.files import Log
from baranov.models.sam.cfg_reader import read_cfg
from baranov.models.sam.cfg_writer import cfg_text
from baranov.models.sam.defaults import resolved
from baranov.models.sam.groups import groups_from_keys, keys_by_age
from baranov.models.sam.settings import SamSettings
from tests.files import write_stock
from tests.models.sam.options import STOCK, A, W

DEFAULT = resolved(SamSettings(), STOCK)
TEXT = cfg_text(DEFAULT, STOCK)


def with_block(key, value):
    without = re.sub(rf"\${key}\n[^$]*", "", TEXT)
    return f"{without}\n${key}\n{value}\n"


def read(tmp_path, text, encoding="utf-8", log=None):
    (tmp_path / "model.cfg").write_bytes(text.encode(encoding))
    return read_cfg(tmp_path / "model.cfg", STOCK, log)


def test_one_line_of_toml_or_python_groups_a_surveys_variances(tmp_path):
    (tmp_path / "sam.toml").write_text(f'fleets."{W}".variance = ["2-3"]')
    from_file = baranov.sam_settings(STOCK, tmp_path / "sam.toml")
    assert from_file == baranov.sam_settings(STOCK).with_fleet(W, variance=[[2, 3]])
    table = baranov.sam(STOCK, from_file).tables["parameters"]
    groups = table["applies_to"][table["name"] == "logSdLogObs"].tolist()
    assert groups == ["Catch 2-10", f"{W} 2-3", f"{W} 4-8", f"{A} 3-7"]


def test_a_key_shares_a_parameter_between_fleets():
    settings = DEFAULT.with_fleet(W, variance=[{"ages": "2-8", "key": 5}])
    settings = settings.with_fleet(A, variance=[{"ages": "3-7", "key": 5}])
    table = baranov.sam(STOCK, settings).tables["parameters"]
    groups = table["applies_to"][table["name"] == "logSdLogObs"].tolist()
    assert groups == [f"{W} 2-8; {A} 3-7", "Catch 2-10"]


@given(st.lists(st.integers(-1, 6), min_size=8, max_size=8))
def test_any_key_matrix_survives_as_groups(entries):
    keys = {"a": dict(enumerate(entries[:4])), "b": dict(enumerate(entries[4:]))}
    rank = sorted({key for key in entries if key >= 0})
    expected = {(f, a): rank.index(k) for f, row in keys.items() for a, k in row.items() if k >= 0}
    assert keys_by_age(groups_from_keys(keys)) == expected


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"recruitmnet": "ricker"}, "'recruitmnet': there is no such setting"),
        ({"fleets": {"Spring": {}}}, "no fleet 'Spring'"),
        ({"fleets": {A: {"variance": ["2-4"]}}}, "no age 2, only 3-7"),
        ({"fleets": {A: {"variance": ["3-4", "4-5"]}}}, "age 4 is in two groups"),
        ({"fleets": {A: {"variance": ["young"]}}}, "'young' is not a number"),
        ({"fleets": {A: {"variance": [{"ages": 3, "off": True}]}}}, "switched off for age 3"),
        ({"fleets": {A: {"f_variance": [3]}}}, "'f_variance' would have no effect"),
        ({"fleets": {A: {"correlation_steps": [3]}}}, "'correlation_steps' would have no effect"),
        ({"fbar_ages": [1, 4]}, "not within 2-10"),
        ({"recruitment_breaks": [2010]}, "needs recruitment = 'constant'"),
        ({"constraints": [{"name": "logQpow", "value": 0}]}, "matches no parameter"),
        ({"constraints": [{"name": "logFpar"}]}, "either a value"),
    ],
)
def test_a_faulty_setting_is_named(settings, cause):
    with pytest.raises(InputError, match=re.escape(cause)):
        baranov.sam(STOCK, settings)


def test_cfg_is_unchanged_by_a_write_and_read(tmp_path):
    assert cfg_text(read(tmp_path, TEXT), STOCK) == TEXT
    assert read(tmp_path, "# Треска\n" + TEXT.replace("\n", "\r\n"), "cp1251") == DEFAULT
    assert read(tmp_path, TEXT, "utf-16") == DEFAULT


def test_an_old_cfg_keeps_the_defaults_for_what_it_lacks(tmp_path):
    text = "$minAge\n2\n$maxAgePlusGroup\n1\n$corFlag\n0\n$fracMixN\n0\n$hockeyStickCurve\nNA\n"
    text += '$obsCorStruct | Possible values are: "ID" "AR" "US"\n"ID" "US" "ID"\n'
    expected = DEFAULT.with_fleet("Catch", f_correlation="independent")
    assert read(tmp_path, text) == expected.with_fleet(W, correlation="unstructured")


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("hockeyStickCurve", "20"),
        ("keyVarLogP", "0 1"),
        ("keyLogFseason", "-1 -1\n-1 NA"),
        ("keyScaleMModel", "0"),
        ("keyMatureObsVar", "0 0 1"),
        ("seasonTimes", "0 1"),
        ("seasonFirstYear", "-Inf"),
        ("someLaterSwitch", "0"),
    ],
)
def test_a_key_of_another_version_that_is_off_is_noted(tmp_path, key, value):
    log = Log()
    assert read(tmp_path, with_block(key, value), log=log) == DEFAULT
    assert f"${key}: switched off" in log.notices[0]


def test_the_hockey_stick_curve_is_refused_where_it_has_a_bearing(tmp_path):
    text = with_block("stockRecruitmentModelCode", "63") + "$hockeyStickCurve\n20\n"
    with pytest.raises(InputError, match=r"\$hockeyStickCurve: with recruitment code 63"):
        read(tmp_path, text)


def test_what_r_ignores_is_noted(tmp_path):
    log, row = Log(), " -1" * 8
    assert read(tmp_path, with_block("keyQpow", f"0{row}\n-1{row}\n-1{row}"), log=log) == DEFAULT
    assert "'power' has no effect on fleet 'Catch'" in log.notices[0]


@pytest.mark.parametrize(
    ("key", "value", "cause"),
    [
        ("stockRecruitmentModelCode", "90", "the option 90 is not supported"),
        ("keyLogFmu", "-1 0", "this option is not supported"),
        ("recruitmentAutocorrelation", "1", "this option is not supported"),
        ("fecundityScaling", "0", "this option is not supported"),
        ("corflag", "0", "there is no such key; did you mean $corFlag?"),
        ("seasonTimes", "0 0.5 1", "this option is not supported"),
        ("obsCorStruct", '"ID" "XX" "ID"', "the option XX is not supported"),
        ("keyVarObs", "0 0 0", "there are 1 rows of 3; the data needs 3 of 9"),
        ("fbarRange", "3", "there are 1 values, and 2 are needed"),
        ("minAge", "2.5", "'2.5' is not a whole number"),
    ],
)
def test_a_faulty_cfg_names_the_line_and_key(tmp_path, key, value, cause):
    text = with_block(key, value)
    line = text.split("\n").index(f"${key}") + 1
    with pytest.raises(InputError, match=re.escape(f"model.cfg, line {line}: ${key}: {cause}")):
        read(tmp_path, text)


@given(st.data())
def test_a_damaged_cfg_gives_settings_or_a_message(tmp_path_factory, data):
    words = re.split(r"(\s+)", TEXT)
    junk = st.sampled_from(["", "NA", "-3", "7", "1e30", "0.5", '"AR"', "x", "$minAge", "\n"])
    for _ in range(data.draw(st.integers(1, 3))):
        words[data.draw(st.integers(0, len(words) - 1))] = data.draw(junk)
    with contextlib.suppress(InputError):
        settings = read(tmp_path_factory.mktemp("cfg"), "".join(words))
        assert settings.fleets.keys() == set(STOCK.fleet_names)


def test_a_file_with_only_other_sections_leaves_the_model_cfg_in_force(tmp_path):
    write_stock(STOCK, tmp_path / "stock")
    (tmp_path / "stock" / "model.cfg").write_text(with_block("fbarRange", "3 4"))
    (tmp_path / "agreed.toml").write_text("[advice]\nprevious_tac = 1000")
    assert baranov.sam_settings(tmp_path / "stock", tmp_path / "agreed.toml").fbar_ages == (3, 4)
