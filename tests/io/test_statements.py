"""[inputs] overrides every guess, and each guess says which line does so."""

import re
import shutil
from pathlib import Path

import numpy as np
import pytest

import baranov
from baranov.cli.main import main
from baranov.errors import InputError
from baranov.io.readers.choices import tables_in
from tests.io.twins import assert_same_numbers

CASES = Path(__file__).parent / "cases" / "reading"
ROWS = "2000,10,3,7\n2001,20,2,9\n2002,30,1.5,4\n"


def said_of(source):
    try:
        return "\n".join(baranov.check(source).warnings)
    except InputError as error:
        return str(error)


def obey(source, folder):
    """Paste the lines that the messages give."""
    lines = re.findall(r'(?:roles|units|timing)\."[^"]*" = (?:"[^"]*"|\[.*?\])', said_of(source))
    assert lines
    (folder / "settings.toml").write_text("\n".join(["[inputs]", *lines]), encoding="utf-8")


@pytest.mark.parametrize("name", ["millions-in-lowestoft-title", "se-in-a-survey-name"])
def test_the_line_that_a_warning_gives_leads_to_the_clean_numbers(name, tmp_path):
    shutil.copytree(CASES / "not-silent" / name, tmp_path, dirs_exist_ok=True)
    given, clean = next(tmp_path.glob("input*")), baranov.check(next(tmp_path.glob("clean*")))
    obey(given, given if given.is_dir() else tmp_path)
    found = baranov.check(given)
    assert_same_numbers(found.data, clean.data)
    assert found.warnings == ()


@pytest.mark.parametrize(
    "name", ["catch-in-tonnes-ru", "survey-timing-by-year", "year-classes", "catch-in-percent"]
)
def test_a_refusal_or_a_guess_can_be_overridden(name, tmp_path):
    given = Path(shutil.copy(next((CASES / "not-silent" / name).glob("input*")), tmp_path))
    obey(given, tmp_path)
    assert "[inputs]" not in "".join(baranov.check(given).warnings)


@pytest.mark.parametrize("given", ["run.toml", ".", "t.csv"])
def test_roles_and_units_reach_a_table_however_it_is_given(given, write, tmp_path):
    write("Saison,A,B,C\n" + ROWS, "t.csv")
    inputs = 'roles = { Saison = "year", A = "catch", B = "index", C = "catch" }\nunits.A = "kt"'
    is_toml = given == "run.toml"
    write(
        "[inputs]\n" + 'data = "t.csv"\n' * is_toml + inputs, given if is_toml else "settings.toml"
    )
    found = baranov.check(tmp_path / given)
    assert found.data.catch.tolist() == [10007, 20009, 30004]
    assert (found.data.index_names, found.warnings) == (("B",), ())
    assert [(t.column, t.role, t.factor) for t in found.tables] == [
        ("A", "catch", 1000),
        ("C", "catch", 1),
        ("B", "index", 1),
    ]


def test_roles_and_units_of_a_table_for_a_tac(write):
    table = write("A,Q,P,Z\n3,1,0.2,0.5\n4,0.6,0.35,\n")
    roles = 'roles = { A = "age", Q = "number", P = "weight" }'
    units = 'units = { Q = "millions", P = "kg", Z = "instantaneous" }'
    write(f"[inputs]\n{roles}\n{units}", "settings.toml")
    stock = baranov.check(table).data
    assert (stock.numbers, stock.weights) == ((1000, 600), (200, 350))
    assert stock.total_mortality == pytest.approx((1 - np.exp(-0.5), 1))


def test_roles_of_the_cohort_models_files(write, tmp_path):
    write("year,1,2\n2000,9,8\n2001,7,6\n", "a.csv")
    write("year,1,2\n2000,900,800\n2001,700,600\n", "b.csv")
    roles = 'roles = { "a.csv" = "abundance", "b.csv" = "catch" }'
    write(
        f'[inputs]\n{roles}\nunits.abundance = "millions"\nunits.catch = "thousands"',
        "settings.toml",
    )
    data = baranov.check(tmp_path).data
    np.testing.assert_array_equal(data.abundance.values, 10 * data.catch.values)


@pytest.mark.parametrize(
    ("inputs", "cause"),
    [
        ('roles.cpeu = "index"', "names 'cpeu', but no file, sheet, title, column or survey"),
        ('roles.x = "indx"', "gives 'indx' for 'x'; the roles here are"),
        ('units.catch = "boxes"', "gives 'boxes' for 'catch'"),
        ('roles = "x"', "must be written like this"),
    ],
)
def test_a_statement_that_does_nothing_is_refused(write, inputs, cause):
    table = write("year,catch,cpue,x\n" + ROWS)
    write(f"[inputs]\n{inputs}", "settings.toml")
    with pytest.raises(InputError, match=cause):
        baranov.check(table)


def test_an_index_by_default_is_a_warning(write):
    table = write("year,catch,cpue,wind\n" + ROWS)
    assert 'roles."wind" = "index"' in said_of(table)
    assert list(tables_in(table)[0].columns) == ["year", "catch", "cpue", "wind"]


def test_check_shows_the_factor_and_the_tonnes(capsys):
    given = CASES / "same" / "millions-in-title" / "input.xlsx"
    found = baranov.check(given)
    first = found.tables[0]
    assert (first.sheet, first.role, first.written) == (
        "catch numbers",
        "catch_numbers",
        "millions",
    )
    assert (first.factor, first.years, first.ages) == (1000, "2015-2024", "2-10")
    assert first.values == (3373.5, 13066, 34024)
    fleet = found.data.catch_fleets[0]
    tonnes = (fleet.observations.values * fleet.catch_weight.values).sum(axis=1)
    np.testing.assert_allclose(found.totals["catch"], tonnes)
    assert main(["check", given]) == 0
    printed = capsys.readouterr().out
    assert "thousands (from millions, times 1000)" in printed and f"{tonnes[-1]:,.0f}" in printed


def test_a_statement_may_be_for_another_file_in_the_folder(write):
    write("year,catch,cpue,wind\n" + ROWS, "other.csv")
    table = write("year,catch,cpue,survey\n" + ROWS)
    write('[inputs]\nroles.wind = "ignore"', "settings.toml")
    (warning,) = baranov.check(table).warnings
    assert "names 'wind'" in warning
