import numpy as np
import pandas as pd
import pytest

from baranov.data.series import CatchSeries
from baranov.errors import InputError
from baranov.io.readers.series import read_series
from baranov.io.text.writing import workbook_bytes

CLEAN = CatchSeries("t", 2000, [10.5, 20, 30], {"cpue": [3, 2, 1.5], "survey": [np.nan, 7, 6]})


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8"):
        (tmp_path / "t.csv").write_text(text.replace("|", "\n"), encoding=encoding)
        return read_series(tmp_path / "t.csv")

    return read


@pytest.mark.parametrize(
    "text",
    [
        "year,catch,cpue,survey|2000,10.5,3,|2001,20,2,7|2002,30,1.5,6",
        "cpue,Year,Catch (t),survey|1.5,2002,30,6|3,2000,10.5,NA|2,2001,20,7|,2003,,",
        "Краб|Год;Улов, т;cpue;survey|2000;10,5;3;-|2001;20;2;7|2002;30;1,5;6|Итого;60,5;;",
        "N п/п;Год;Вылов;Индексы;;Судо-сутки;Средняя масса, кг|;;т;cpue;survey|1;2;3;4;5;6;7|"
        "1;2000;10,5;3;;9;2|2;2001;20;2;7;9;2|3;2002;30;1,5;6;9;2",
        "Показатель;2000;2001;2002|Вылов, т;10,5;20;30|cpue;3;2;1,5|survey;;7;6",
        "Год;Ряд;Значение|2000;Улов;10,5|;cpue;3|2001;Улов;20|;cpue;2|;survey;7|2002;Улов;30|"
        ";cpue;1,5|;survey;6",
        "year,2000,2001,2002|catch,10.5,20,30|cpue,3,2,1.5|survey,,7,6",
        "year,catch,cpue,catch CV,survey,TAC,effort|2000,10.5,3,.2,,9,1|2001,20,2,.2,7,9,1|"
        "2002,30,1.5,.2,6,9,1",
        "year,series,value|2000,catch,10.5|2001,catch,20|2002,catch,30|2000,cpue,3|2001,cpue,2|"
        "2002,cpue,1.5|2001,survey,7|2002,survey,6",
        "year,catch,fleet,index|2000,10.5,cpue,3|2001,20,cpue,2|2002,30,cpue,1.5|2001,20,survey,7|"
        "2002,,survey,6",
    ],
)
def test_every_layout_gives_the_same_series(read, text):
    assert read(text, "cp1251") == CLEAN


def test_a_workbook(tmp_path):
    frame = pd.DataFrame({"Год": CLEAN.years, "Вылов": CLEAN.catch, **CLEAN.indices})
    (tmp_path / "t.xlsx").write_bytes(workbook_bytes({"Лист1": frame}))
    assert read_series(tmp_path / "t.xlsx") == CLEAN


def test_effort_gives_an_index_that_is_missing_at_zero_effort(read):
    series = read("year,catch,effort|2000,10,5|2001,0,0|2002,30,10")
    np.testing.assert_array_equal(series.indices["cpue"], [2, np.nan, 3])
    assert "catch over effort" in series.origin.notices[0]


def test_names_are_kept_and_the_last_catch_may_be_open(read):
    series = read("year,catch,2nd survey,Улов на судо-сутки|2000,1,2,3|2001,,4,5")
    assert series.index_names == ("2nd survey", "Улов на судо-сутки")
    assert list(series.known_catch) == [1]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("year,catch,a|2000,1,1|2001,-5,1", "line 3: the catch of 2001 is -5"),
        ("year,catch,a|2000,1,1|2001,,1|2002,1,1", "line 3: the catch of 2001 is missing"),
        ("year,catch,a|2000,1,1|2002,1,1", "the catch of 2001 is missing"),
        ("year,catch,a|2000,1,1|2000,1,1", "already on line 2"),
        ("year,catch|2000,1|2001,1", "no abundance index"),
        ("year,catch,traps|2000,1,1|2001,1,1", "'traps' effort or an index"),
        ("Год;Вылов;;cpue|;Россия;Норвегия|2000;1;2;3|2001;1;2;3", "both mean catch"),
        ("year,fleet,value|2000,catch,1|2000,a,1|2001,A,2", "line 4: 'a' and 'A' differ only"),
        ("year,a,b|2000,1,1|2001,1,1", "no column 'catch'"),
        ("year,catch,a,a|2000,1,1,1|2001,1,1,1", "two columns"),
        ("year,catch,discards,a|2000,1,1,1|2001,1,1,1", "second catch"),
        ("year,fleet,value|2000,catch,1|2000,a,1|2000,a,2", "line 4: 'a' has a second value"),
        ("year,catch,fleet,value|2000,1,a,1|2000,2,b,1", "line 3: the catch of 2000 differs"),
    ],
)
def test_faults_are_named(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)
