"""Length frequencies in every layout, and the tables that are refused."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import baranov
from baranov.data.lengths import LengthFrequencies
from baranov.io.readers.data_limited.lengths import read_lengths
from baranov.io.text.writing import workbook_bytes

NUMBERS = [[3, 40, 90, 20], [0, 55, 70, 9]]
LAYOUTS = {
    "length (cm),2020,2021\n20.5,3,0\n21.5,40,55\n22.5,90,70\n23.5,20,9\n": "cm",
    "Длина, см;2020 г.;2021 г.;Всего\n20,5;3;-;3\n21,5;40;55;95\n22,5;90;70;160\n23,5;20;9;29\n"
    "Итого;153;134;287\n": "cm",
    "Lengths in mm\nyear,20.5,21.5,22.5,23.5\n2021,,55,70,9\n2020,3,40,90,20\n": "mm",
    '"","X2020","X2021"\n"23.5",20,9\n"22.5",90,70\n"21.5",40,55\n"20.5",3,0\n': "",
    "year\tlength_mm\tcount\n2020\t20.5\t3\n2020\t21.5\t40\n2020\t22.5\t90\n2020\t23.5\t20\n"
    "2021\t21.5\t55\n2021\t22.5\t70\n2021\t23.5\t9\n": "mm",
}


@pytest.fixture
def read(tmp_path):
    def reading(text, encoding="utf-8"):
        (tmp_path / "sample.csv").write_text(text, encoding=encoding)
        return baranov.check(tmp_path / "sample.csv").data

    return reading


def wide(lengths, count=200):
    return "length,2020\n" + "".join(f"{length},{count}\n" for length in lengths)


@pytest.mark.parametrize(("text", "unit"), LAYOUTS.items(), ids=range(len(LAYOUTS)))
def test_every_layout_gives_the_same_numbers(text, unit, read):
    expected = baranov.LengthFrequencies("sample", (2020, 2021), 20.5 + np.arange(4), NUMBERS, unit)
    assert read(text, "cp1251") == expected


@pytest.mark.parametrize("labels", [["20-24", "25-29", "30-34"], ["20–25", "25–30", "30–35"]])
def test_a_range_is_labelled_by_its_lower_edge(labels, read):
    data = read(wide(labels))
    assert (list(data.lengths), data.width, data.lower_edges) == ([20, 25, 30], 5, True)


def test_sparse_classes_that_are_not_listed_are_empty(read):
    data = read(wide([20, 21, 22]) + "25,1\n")
    assert data.numbers.tolist() == [[200, 200, 200, 0, 0, 1]]
    assert "skips 2 classes" in data.origin.notices[0]


def test_groups_in_a_long_table_are_added_with_a_warning(read):
    rows = (
        f"2020,{kind},{length},{n}\n" for kind, n in (("L", 50), ("D", 7)) for length in (1, 2, 3)
    )
    data = read("year,category,length,number\n" + "".join(rows))
    assert data.numbers.tolist() == [[57, 57, 57]]
    assert "added over 'category'" in baranov.check(data).warnings[0]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (wide([10, 11, 12, 14, 16]), "unequal width: 1 in one place, but the class after 12 is 14"),
        (wide([10, 12, 14, 17]), "unequal width"),
        (wide(["10-12", "12-14", "14-20"]), "'10-12' and '14-20' are of unequal width"),
        (wide([10, 11, 12, "13+"]), "line 5: '13\\+' is an open class"),
        (wide([10, 11, 11, 12]), "line 4: length 11 is given twice for 2020"),
        (wide([10, 11, 12], -1), "line 2: the value in 2020 at length 10 is negative"),
        (wide([10, 11]), "there are 2 length classes"),
        (wide([10, 10.001, 900], 1), "there must be 3 to 2000"),
        ("year,length\n2020,10\n2020,11\n2020,11\n", "there are 2 length classes"),
        ("year,length,weight\n2020,10,1\n2020,11,2\n2020,12,3\n", "is a weight"),
    ],
)
def test_a_faulty_table_is_refused_with_its_cause(text, cause, read):
    with pytest.raises(baranov.InputError, match=cause):
        read(text)


def test_a_series_with_a_mean_length_and_a_table_by_age_are_not_lengths(read):
    rows = "".join(f"{2000 + i},{100 + i},{1 + i % 3},{30 + i}\n" for i in range(8))
    assert isinstance(read("year,catch,cpue,mean length\n" + rows), baranov.CatchSeries)
    with pytest.raises(baranov.InputError, match="age"):
        read("year,1,2,3,4,5\n2000,5,4,3,2,1\n2001,5,4,3,2,2\n")


@pytest.mark.parametrize("name", ["lengths", "empirical"])
def test_each_example_is_clean_and_equals_its_template(name, tmp_path):
    findings = baranov.check(baranov.example(name, tmp_path / name))
    template = baranov.check(baranov.example("templates", tmp_path / "books") / f"{name}.xlsx")
    assert findings.data == template.data
    assert not findings.warnings + findings.notices


def test_weights_must_cover_every_class_with_fish(tmp_path):
    numbers = pd.DataFrame({"length": [1.5, 2.5, 3.5], "2020": [0, 5, 6]})
    book = tmp_path / "both.xlsx"
    book.write_bytes(workbook_bytes({"numbers": numbers, "weights": numbers.assign(**{"2020": 2})}))
    data = read_lengths(book, book)
    assert data.weights.tolist() == [[2, 2, 2]] and replace(data, weights=None) == read_lengths(
        book
    )
    (tmp_path / "w.csv").write_text("length,2020\n1.5,1\n2.5,\n3.5,2\n")
    with pytest.raises(baranov.InputError, match=r"no mean weight for length 2\.5 in 2020"):
        read_lengths(book, tmp_path / "w.csv")


def test_a_class_without_a_weight_does_not_make_the_same_samples_differ():
    weights = np.where(np.array(NUMBERS) > 0, 0.1, np.nan)
    samples = LengthFrequencies("", (2020, 2021), 20.5 + np.arange(4), NUMBERS, weights=weights)
    assert samples == replace(samples)
    assert samples != replace(samples, weights=2 * weights)
