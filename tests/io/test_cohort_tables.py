import pandas as pd
import pytest

from baranov.errors import InputError
from baranov.io.readers.cohorts import looks_like_cohorts, read_cohorts
from baranov.io.text.writing import workbook_bytes

ABUNDANCE = "year,0,1,2\n2000,100,60,30\n2001,120,70,35\n2002,90,80,40\n"
CATCH = "year,0,1,2\n2000,5,12,9\n2001,6,14,10\n2002,4,16,12\n"


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "abundance.csv").write_text(ABUNDANCE)
    (tmp_path / "Catch.CSV").write_text(CATCH)
    return tmp_path


def test_two_files_a_folder_a_workbook_and_a_long_table_agree(folder):
    paths = folder / "abundance.csv", folder / "Catch.CSV"
    data = read_cohorts(*paths)
    assert (data.years, data.ages, data.catch.values[1, 2]) == (range(2000, 2003), range(3), 10)
    assert set(data.origin.checksums) == {"abundance.csv", "Catch.CSV"}
    abundance, catch = map(pd.read_csv, paths)
    (folder / "book.xlsx").write_bytes(workbook_bytes({"Уловы": catch, "Численность": abundance}))
    long = abundance.melt("year", var_name="age", value_name="abundance")
    long.assign(catch=catch.melt("year")["value"]).to_csv(folder / "long.csv", index=False)
    for source in (folder, folder / "book.xlsx", folder / "long.csv"):
        assert looks_like_cohorts(source)
        found = read_cohorts(source)
        assert (found.abundance, found.catch) == (data.abundance, data.catch)
    assert not looks_like_cohorts(paths[0])


def test_a_long_table_with_merged_years_and_totals(tmp_path):
    rows = "2000;0;100;5\n;1;60;12\n2000;Всего;160;17\n2001;0;120;6\n;1;70;14\n"
    rows += "2002;0;90;4\n;1;80;16\n"
    (tmp_path / "t.csv").write_text("Год;Возраст;Численность;Улов\n" + rows, encoding="cp866")
    assert read_cohorts(tmp_path / "t.csv").catch.values.tolist() == [[5, 12], [6, 14], [4, 16]]


def test_a_catch_in_tonnes_is_not_taken_for_numbers(folder):
    (folder / "Catch.CSV").rename(folder / "Улов, т.csv")
    with pytest.raises(InputError, match="in tonnes, and it must hold numbers"):
        read_cohorts(folder)


@pytest.mark.parametrize(
    "text", ["age,weight\n0,0.1\n1,0.4\n2,0.9\n", "year,0,1,2\n2002,0.1,0.4,0.9"]
)
def test_weights_by_age_or_by_year_and_age(folder, text):
    (folder / "weight.csv").write_text(text)
    assert read_cohorts(folder).weight.values.tolist() == [[0.1, 0.4, 0.9]]


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("Catch.CSV", CATCH + "2003,1,1,1\n2004,1,1,1\n", "years 2003-2004 are only in the catch"),
        ("Catch.CSV", CATCH.replace("0,1,2", "1,2,3"), "age 0 is only in the abundance.*age 3 is"),
        ("weight.csv", "age,weight\n0,0.1\n1,0.4\n", "no weight for ages 2"),
        ("numbers.csv", ABUNDANCE, "could each be the abundance table"),
    ],
)
def test_tables_that_do_not_line_up(folder, name, text, message):
    (folder / name).write_text(text)
    with pytest.raises(InputError, match=message):
        read_cohorts(folder)


def test_one_table_is_not_enough(folder):
    with pytest.raises(InputError, match="give two files"):
        read_cohorts(folder / "abundance.csv")
