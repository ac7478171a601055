"""What a save says of the user's files, and what it clears after a run that was killed."""

import pytest

import baranov
from baranov.errors import InputError
from baranov.io.results.leftovers import in_use


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    return baranov.tac(baranov.example("bream", tmp_path_factory.mktemp("bream")))


@pytest.fixture
def saved(result, tmp_path):
    return baranov.save(result, tmp_path / "out", report=False)


def test_the_new_name_of_an_edited_file_is_told(result, saved):
    table = min(saved.glob("*.csv"))
    table.write_text("mine")
    with pytest.warns(UserWarning, match=f"'{table.name}' is now '{table.stem}.kept-1.csv'"):
        baranov.save(result, saved, report=False)


@pytest.mark.parametrize("name", [".", "result.json"])
def test_a_protected_result_is_left_alone(result, saved, name):
    (saved / name).chmod(0o555)
    with pytest.raises(InputError, match="write-protected"):
        baranov.save(result, saved, report=False)
    (saved / name).chmod(0o755)


def test_a_half_written_result_is_cleared_unless_it_is_still_being_written(result, saved):
    dead, alive = (saved.with_name(f".out.partial-0000000{n}") for n in (1, 2))
    dead.mkdir()
    alive.mkdir()
    with in_use(alive):
        baranov.save(result, saved, report=False)
    assert alive.exists()
    assert not dead.exists()


def test_a_result_that_was_moved_aside_gives_back_the_users_files(result, saved):
    (saved / "mine.txt").write_text("mine")
    saved.rename(saved.with_name("out.earlier-0123abcd"))
    baranov.save(result, saved, report=False)
    assert (saved / "mine.txt").read_text() == "mine"
    assert [path.name for path in saved.parent.iterdir()] == ["out"]


def test_one_with_files_found_nowhere_else_stays(result, saved):
    aside = baranov.save(result, saved.with_name("out.earlier-0123abcd"), report=False)
    (aside / "mine.txt").write_text("mine")
    with pytest.warns(UserWarning, match="holds files of yours"):
        baranov.save(result, saved, report=False)
    (aside / "mine.txt").unlink()
    baranov.save(result, saved, report=False)
    assert not aside.exists()
