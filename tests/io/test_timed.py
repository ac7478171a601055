"""The long table with a time for each value."""

import numpy as np
import pytest

import baranov
from baranov.io.readers.timed import read_timed

HEAD = "series,time,length,value\n"
CATCH = "catch,2001,0.5,10\ncatch,2001.5,0.5,12\n"
INDEX = "survey,2001.3,,4\n"


@pytest.fixture
def written(tmp_path):
    def written(text, encoding="utf-8"):
        (tmp_path / "t.csv").write_text(text, encoding=encoding)
        return tmp_path / "t.csv"

    return written


def test_russian_headings_and_unsorted_rows(written):
    text = "Ряд;Время;Значение\nУлов;2001,25;12,5\nУлов;2001;10\nУсилие;2001;3\nТрал;2001,4;7\n"
    data = baranov.check(written(text, "cp1251")).data
    assert data.catch.value.tolist() == [10, 12.5] and data.catch.length.tolist() == [0.25] * 2
    assert data.effort.value.tolist() == [3] and data.indices["Трал"].time.tolist() == [2001.4]
    assert any("0.25 of a year" in notice for notice in data.origin.notices)


@pytest.mark.parametrize(("column", "errors"), [("cv", (0.1, 0.3)), ("se", (0.4, 2.4))])
def test_errors_become_factors_with_a_mean_of_one(written, column, errors):
    text = (
        f"series,time,value,{column}\ncatch,2001,10,\ns,2001,4,{errors[0]}\ns,2002,8,{errors[1]}\n"
    )
    data, sd = read_timed(written(text)), np.sqrt(np.log([1.01, 1.09]))
    np.testing.assert_allclose(data.indices["s"].sd_factor, sd / sd.mean())
    assert data.catch.sd_factor.tolist() == [1]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (HEAD + INDEX, "catch"),
        (HEAD + CATCH, "an index of biomass or a series of effort"),
        (HEAD + CATCH + INDEX * 2, "line 5: 'survey' has a second value at 2001.3"),
        (HEAD + CATCH.replace("0.5,", "6,") + INDEX, "lengths are in years"),
        (HEAD + CATCH.replace("12", "-12") + INDEX, "at 2001.5: the value is negative"),
        (HEAD + CATCH.replace("0.5,12", ",12") + INDEX, "needs the length"),
        (HEAD + CATCH + INDEX + "discards,2001,1,2\n", "Add up all removals"),
        (HEAD + CATCH + INDEX + "landings,2001,1,2\n", "only one series of catch"),
        ("series,time,value\ncatch,2001,9\ndiscards,2001,2\ns,2001,4\n", "Add up all removals"),
        (
            "series,time,value,cv\ncatch,2001,9,\ns,2001,4,0.2\ns,2002,4,\n",
            "line 4: 's' needs a cv",
        ),
    ],
)
def test_faults_are_named(written, text, words):
    with pytest.raises(baranov.InputError, match=words):
        read_timed(written(text))


def test_a_yearly_table_keeps_its_timing_and_cvs(written):
    text = "year,catch,survey,survey cv,survey timing\n2001,9,4,0.1,0.5\n2002,8,5,0.3,0.75\n"
    survey, sd = read_timed(written(text)).indices["survey"], np.sqrt(np.log([1.01, 1.09]))
    assert survey.time.tolist() == [2001.5, 2002.75]
    np.testing.assert_allclose(survey.sd_factor, sd / sd.mean())


def test_stated_roles(written, tmp_path):
    path = written(HEAD + "TC,2001,1,9\n" + INDEX + "sst,2001,,8\n")
    (tmp_path / "settings.toml").write_text('[inputs]\nroles = { TC = "catch", sst = "ignore" }\n')
    data = read_timed(path)
    assert data.catch.value.tolist() == [9] and data.index_names == ("survey",)


def test_a_peel_keeps_a_survey_that_is_ahead_of_the_catch(written):
    rows = [f"catch,{2001 + k / 2},0.5,{k + 1}\n" for k in range(7)]
    rows += [f"s,{year}.9,,1\n" for year in range(2001, 2005)]
    data = read_timed(written(HEAD + "".join(rows)))
    np.testing.assert_equal(data.catch.yearly(data.years), [3, 7, 11, np.nan])
    peeled = data.peel(1)
    assert (data.last_catch_year, peeled.last_catch_year) == (2003, 2002)
    assert (peeled.catch.end[-1], peeled.indices["s"].time[-1]) == (2003.5, 2003.9)


def test_the_length_of_an_interval_is_no_length_of_a_fish(written):
    data = baranov.check(written(HEAD + CATCH + INDEX)).data
    assert (data.catch.value.tolist(), data.catch.length.tolist()) == ([10, 12], [0.5, 0.5])
