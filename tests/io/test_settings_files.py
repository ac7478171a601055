import pytest

from baranov.api.settings import resolve_settings
from baranov.data.settings import Settings
from baranov.errors import InputError
from baranov.io.settings import settings_file


class Own(Settings):
    size: int = 1


def resolve(settings, source=None, **changes):
    return resolve_settings(Own, settings, changes, section="xsa", source=source)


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
