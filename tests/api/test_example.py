from dataclasses import replace

import pytest

from baranov.api.check import check
from baranov.api.example import example
from baranov.api.inputs import read
from baranov.cli.main import main
from baranov.errors import InputError


@pytest.mark.parametrize(
    ("name", "book", "kind"),
    [
        ("cod", "stock", "Stock"),
        ("production", "production", "CatchSeries"),
        ("cohorts", "cohorts", "CohortData"),
        ("bream", "tac", "InlandStock"),
    ],
)
def test_each_example_is_clean_and_equals_its_template(tmp_path, name, book, kind):
    findings = check(example(name, tmp_path / "plain"))
    template = check(example("templates", tmp_path / "books") / f"{book}.xlsx")
    assert type(findings.data).__name__ == kind
    assert replace(findings.data, name=book) == template.data
    assert read(tmp_path / "plain") == findings.data
    assert not findings.warnings + findings.notices + template.notices
    credit = "Mosiyash" if name == "bream" else "simulated"
    assert credit in (tmp_path / "plain" / "README.txt").read_text(encoding="utf-8")


def test_the_cod_is_called_simulated(tmp_path):
    assert "Simulated" in read(example("cod", tmp_path)).name


def test_the_bream_table_is_the_published_one(tmp_path, reference):
    published = read(reference / "tac" / "volgograd-bream.csv")
    assert read(example("bream", tmp_path)) == replace(published, name="bream")


def test_a_users_file_is_never_overwritten(tmp_path, capsys):
    assert main(["example", "cod", tmp_path]) == main(["example", "cod", tmp_path]) == 0
    (tmp_path / "cn.dat").unlink()
    (tmp_path / "sw.dat").write_text("mine")
    assert main(["example", "cod", tmp_path]) == 2
    assert "sw.dat" in capsys.readouterr().err
    assert (tmp_path / "sw.dat").read_text() == "mine"
    assert not (tmp_path / "cn.dat").exists()


def test_an_unknown_name_lists_the_known(tmp_path):
    with pytest.raises(InputError, match="cod, production, cohorts, bream, templates"):
        example("hake", tmp_path)
