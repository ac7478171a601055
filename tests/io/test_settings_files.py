import pytest

from baranov.api.settings import Given
from baranov.data.settings import Settings
from baranov.errors import InputError
from baranov.io.readers.settings import section_of, settings_file


class Own(Settings):
    size: int = 1


def resolve(settings, source=None, **changes):
    return Given.of(settings, "xsa", source).resolve(Own, "xsa", changes)


def test_every_way_to_give_settings(write):
    flat, parted = write("size = 2", "a.toml"), write("[sam]\nx = 1\n[xsa]\nsize = 2", "b.toml")
    for given in (Own(size=2), {"size": 2}, flat, str(parted)):
        assert resolve(given, seed=5) == Own(size=2, seed=5)


def test_the_file_beside_the_input_is_used_unless_one_is_given(write, tmp_path):
    assert resolve(None, tmp_path).size == 1
    write("size = 3", "XSA.TOML")
    assert resolve(None, tmp_path).size == resolve(None, write("", "index.dat")).size == 3
    assert resolve({}, tmp_path).size == 1
    assert resolve(None, write('[inputs]\nstock = ".."', "run/a.toml")).size == 3
    assert resolve(None, write('[inputs]\nstock = ".."\n[xsa]\nsize = 4', "run/a.toml")).size == 4


def test_two_files_of_settings_are_never_chosen_between(write, tmp_path):
    cfg = write("", "COD_MODEL.CFG")
    assert settings_file(tmp_path, "sam", "model.cfg") == cfg
    write("[sam]\nseed = 1", "settings.toml")
    with pytest.raises(InputError, match="both hold settings"):
        settings_file(tmp_path, "sam", "model.cfg")


@pytest.mark.parametrize(
    "text", ["sise = 2", "[xsa]\nsise = 2", "[xsa]\n[sise]", "sise = 2\n[xsa]"]
)
def test_a_misspelt_key_or_section_is_named(write, text):
    with pytest.raises(InputError, match=r"a\.toml.*'sise'"):
        resolve(write(text, "a.toml"))


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("previous_tac = 3,5", "line 2.*decimal point"),
        ("previous_tac = 3 500", "line 2.*without spaces"),
        ("rule = cod", "line 2.*between straight quotes"),
        ("rule = «cod»", "line 2.*between straight quotes"),
        ("intervals = TRUE", "line 2.*lower case"),
        ("[fleets.Съёмка]", "line 2.*put the name between"),
        ("[advise]", r"'advise' is not in a known section.*\[advice\]"),
        ("[forecast]", r"'forecast' is not in a known section.*\[advice\]"),
    ],
)
def test_a_slip_in_toml_gets_a_hint(write, line, message):
    with pytest.raises(InputError, match=message):
        section_of(write(f"# mine\n{line}\n", "a.toml"), "advice")


def test_settings_pasted_with_no_break_spaces(write):
    assert section_of(write('a\u00a0=\u00a0"b\u00a0c"', "a.toml"), "sam") == {"a": "b c"}
