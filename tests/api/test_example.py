import re
from dataclasses import replace

import pytest

from baranov.api.check import check
from baranov.api.example import example, examples
from baranov.api.inputs import read
from baranov.cli.main import main
from baranov.errors import InputError
from baranov.io.tables.sheets import read_sheets
from baranov.io.text.files import Log
from baranov.io.text.writing import workbook_bytes
from tests.io.twins import assert_same_numbers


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
    with pytest.raises(InputError, match=r"cod, production, .*cohorts, bream, templates"):
        example("hake", tmp_path)


@pytest.mark.parametrize("book", [own.template for own in examples().values()])
def test_a_russian_template_holds_the_same_and_says_that_it_is_an_example(tmp_path, book):
    english = check(example("templates", tmp_path / "en") / f"{book}.xlsx")
    russian = check(example("templates", tmp_path / "ru", lang="ru") / f"{book}.xlsx")
    assert_same_numbers(russian.data, english.data)
    assert russian.warnings and all("template's example" in text for text in russian.warnings)
    assert all(re.search("[а-я]", table.sheet.lower()) for table in russian.tables)
    notes = read_sheets(tmp_path / "ru" / f"{book}.xlsx", Log())[-1]
    assert all(re.search("[а-я]", row[0].text) for row in notes.rows)


def test_only_the_sheets_that_were_not_filled_in_are_named(tmp_path):
    sheets = dict(examples()["cod"].sheets())
    for name in ("catch numbers", "catch weight", "stock weight", "maturity"):
        sheets[name] = sheets[name].set_index("year").mul(0.9).reset_index()
    (tmp_path / "own.xlsx").write_bytes(workbook_bytes(sheets, "baranov template stock"))
    (warning,) = check(tmp_path / "own.xlsx").warnings
    assert "sheet 'surveys': it still has numbers" in warning


def test_the_tac_template_has_a_place_for_the_year(tmp_path):
    table = examples()["bream"].sheets()["tac"]
    table.loc[0, "year"] = 2024
    (tmp_path / "own.xlsx").write_bytes(workbook_bytes({"tac": table}))
    assert read(tmp_path / "own.xlsx").base_year == 2024
