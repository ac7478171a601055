from dataclasses import replace

import pandas as pd
import pytest

from baranov.api.check import check
from baranov.errors import InputError
from baranov.io.readers.inland import looks_like_inland, read_inland
from baranov.io.text.writing import workbook_bytes

PLAIN = "age,number,weight,total_mortality\n3,1000,200,0.4\n4,600,350,0.5\n5,250,500,1\n"


@pytest.fixture
def read(tmp_path):
    def written(text, encoding="utf-8"):
        (tmp_path / "roach.csv").write_text(text, encoding)
        return read_inland(tmp_path / "roach.csv")

    return written


@pytest.mark.parametrize(
    "text",
    [
        "Лещ\nВозрастная группа;N, тыс. шт.;W, г;φZ\n3+;1 000;200;0,4\n4+;600;350;0,5\n"
        "5+ и более;250;500;1\nВсего;1850;;0,63\n",
        "age,number (millions),weight (kg),total mortality (%)\n"
        "3,1,0.2,40\n4,0.6,0.35,50\n5,0.25,0.5,\n",
        "Возраст;Численность, экз.;Масса, кг;Z\n"
        "5;250000;0,5;100%\n4;600000;0,35;50%\n3;1000000;0,2;40%",
        "Возраст;Численность;Масса;Общая смертность\nлет;млн экз.;кг;%\n1;2;3;4\n"
        "3;1;0,2;40\n4;0,6;0,35;50\n5 и старше;0,25;0,5;100\n",
        "Численность (млн экз.) и масса (кг), 2002 г.\nВозраст;Численность;Масса;φZ\n"
        "3;1;0,2;0,4\n4;0,6;0,35;0,5\n5;0,25;0,5;1\n",
        "Возраст;Численность, 10⁶ экз.;;Масса, г/экз.;φZ\n;2001;2002\n"
        "3;2;1;200;0,4\n4;2;0,6;350;0,5\n5;2;0,25;500;1\n",
        "age,3,4,5\nnumber,1000,600,250\nweight,200,350,500\ntotal_mortality,0.4,0.5,1\n",
    ],
)
def test_other_layouts_and_units_give_the_same_stock(read, text):
    found, plain = read(text), read(PLAIN)
    assert found.ages == plain.ages == range(3, 6)
    for key in ("numbers", "weights", "total_mortality"):
        assert getattr(found, key) == pytest.approx(getattr(plain, key))


def test_a_workbook(read, tmp_path):
    plain = read(PLAIN)
    sheets = {"Notes": pd.DataFrame({"a": ["b"]}), "Roach": pd.read_csv(tmp_path / "roach.csv")}
    (tmp_path / "roach.xlsx").write_bytes(workbook_bytes(sheets))
    assert looks_like_inland(tmp_path / "roach.xlsx")
    assert read_inland(tmp_path / "roach.xlsx") == plain


def test_total_mortality_follows_year_classes_through_several_years(read):
    numbers = {2000: (1000, 500, 100), 2001: (800, 600, 200), 2002: (900, 400, 300)}
    wide = read(
        "age,weight,2000,2001,2002\n3,200,1000,800,900\n4,350,500,600,400\n5,500,100,200,300"
    )
    assert wide.total_mortality == pytest.approx(((0.4 + 0.5) / 2, (0.6 + 0.5) / 2, 1))
    assert (wide.base_year, wide.numbers) == (2002, numbers[2002])
    rows = [
        f"{year},{age},{n},{weight if year == 2002 else ''}"
        for year, row in numbers.items()
        for age, n, weight in zip((3, 4, 5), row, (200, 350, 500), strict=True)
    ]
    assert read("\n".join(["year,age,number,weight", *rows])) == wide
    given = read("age,weight,2001,2002,φZ\n3,200,800,900,0.3\n4,350,600,400,0.3\n5,500,200,300,1")
    assert given == replace(wide, total_mortality=(0.3, 0.3, 1))


def test_weights_that_may_be_kilograms_get_a_warning(read):
    stock = read("age,number,weight,total_mortality\n3,1000,0.2,0.4\n4,600,0.35,1\n")
    assert "read as grams" in check(stock).warnings[0]
    typed_over = read("age,number,weight (g),total_mortality\n3,1000,0.2,0.4\n4,600,0.35,1\n")
    assert check(typed_over).warnings == check(stock).warnings


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (PLAIN.replace("0.5", "1.2"), r"line 3.*is 1.2.*annual share.*exp"),
        (PLAIN.replace("weight", "Масса (т)"), "must hold the mean weight of one fish"),
        (PLAIN.replace("number", "number (%)"), "must hold numbers of fish"),
        (PLAIN.replace("600", ""), "line 3.*'number'.*missing"),
        (PLAIN.replace("350", "0"), "line 3.*above zero"),
        (PLAIN.replace("5,250", "7,250"), "no row for ages 5-6"),
        (PLAIN.replace("total_mortality", "other"), "no column 'total_mortality'"),
        (PLAIN.replace("weight", "length"), "no column 'weight'"),
        ("age,weight,2001,2002\n3,200,100,900\n4,350,600,400\n", "do not shrink.*ages 3"),
        ("age,weight,2000,2002\n3,200,100,900\n4,350,600,400\n", "two successive years"),
    ],
)
def test_faults_name_their_place(read, text, message):
    with pytest.raises(InputError, match=f"roach.csv.*{message}"):
        read(text)
