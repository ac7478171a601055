import io
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xlsxwriter
from hypothesis import given
from hypothesis import strategies as st

from baranov.data.table import AgeTable
from baranov.errors import InputError
from baranov.io.tables.age_tables import Wanted, find_age_table, is_age_table
from baranov.io.tables.layout import choose_sheet, read_table
from baranov.io.tables.sheets import Sheet, read_sheets, text_sheet
from baranov.io.text.files import Log
from baranov.io.text.writing import workbook_bytes
from baranov.limits import LIMITS

FIXTURES = Path(__file__).parent / "fixtures"
TABLE = AgeTable(2001, 1, np.array([[1234.5, np.nan], [0, 7.25]]))


def read_age_table(source, log, sheet=(), years=None):
    if not isinstance(source, Sheet):
        source = choose_sheet(read_sheets(source, log), sheet, is_age_table)
    return find_age_table(source, log, Wanted("", None, years=years)).table


@pytest.mark.parametrize(
    "text",
    [
        "year,1,2\n2001,1234.5,\n2002,0,7.25\n",
        '"","1","2"\n"2001",1234.5,NA\n"2002",0,7.25\n',
        '"1" "2"\n"2001" 1234.5 NA\n"2002" 0 7.25\n',
        '"","year","X1","X2"\n"1",2001,1234.5,NA\n"2",2002,0,7.25\n',
        'year,1,2\n2001,"1,234.5",-\n2002,0,7.25\n',
        "# made in R\nyear,1E+00,2E+00\n2.001E+03,1.2345E+03,#N/A\n#2000,1,2\n2002,0,7.25\n",
        "sep=;\nyear;1;2\n2002;0;7,25\n2001;1234,5;\n",
        "Таблица 3. Улов, тыс. экз.;;\n;;\nГод;1;2+;Всего\n2001 г.;1 234,5;–;1 234,5\n\n"
        "2002*;0;7,25;7,25\nИтого;1 234,5;7,25;1 241,75\n* оценка;;\n",
        "Год;Возраст;;Всего\n;1;2;\n2001;1234,5;;1234,5\n2002;0;7,25;7,25\n",
        "Cod in area;27\nyear;1;2\n2001;1234.5;\n2002;0;7.25\n",
        "year\tage 1\tage 2\n2001\t1 234.5\t\n2002\t0\t7.25\n",
        "Catch at age in 2 areas\nyear 1 2\n2001 1234,5 NA\n2002 0 7,25\nSource: ICES 2020\n",
        "year,1,2\n2001,1234.5,\n2002,0,7.25\nSource: ICES, 2020\n",
        "age,2001,2002\n1,1234.5,0\n2+,,7.25\nTotal,1234.5,7.25\n",
        "Возраст/Год;2001;2002\n1;1234,5;0\n2;;7,25\n",
        "stock,year,1,2\ncod,2001,1234.5,\ncod,2002,0,7.25\n",
        ";;;\n;year;1;2\n;2001;1234.5;\n;2002;0;7.25\n",
        "year,age,value\n2001,1,1234.5\n2002,1,0\n2002,2,7.25\n",
        "Возраст;Год;Улов\n1;2001;1234,5\n1;2002;0\n2+;2002;7,25\nВсего;2002;7,25\n",
        "Год;Возраст\n;1;2 и старше\n1;2;3\n2001;1234,5;\n2002;0;7,25\n",
        "year\u00a01\u00a02\n2001\u00a01234.5\u00a0NA\n2002\u00a00\u00a07.25\n",
        "year;age;n\n2001;1;1234.5\n;2;NA\n2002;1;0\n;2;7.25\n",
    ],
)
def test_every_form_gives_the_same_table(write, log, text):
    assert read_age_table(write(text), log) == TABLE


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("year,1,2\n2001,1234,5,7\n2002,0,7\n", "line 2: this row has 4 cells under 3"),
        ("year,1,2\n2001,1,2\n2001,3,4\n", "line 3: the year 2001 was already on line 2"),
        ("year,1,1\n2001,1,2\n", "the age 1 was already"),
        ("year,1,2\n2001,1,2\n2OO2,3,4\n", "line 3: '2OO2' is not a whole year"),
        ("year,1,2\n2001,1,2\n#REF!,3,4\n", "line 3: '#REF!' is not a whole year"),
        ("year,1,2\n2001,1,2\n,3,4\n", "line 3: the year is blank"),
        ("year;1;2\n2001;01.май;2\n", "line 2.*turned it into a date"),
        ("year 1 2\n2001 1 234 5\n", "line 2: this row has 4 cells"),
        ("year 1 2\n2001 5\n2002 1 2\n", "line 2: this row has 2 cells"),
        ('year,1,2\n2001,"1,234",5\n', "line 2.*can mean"),
        ("2001,1,2\n2002,3,4\n", "no table by year and age"),
        (",1,2\n1,5,6\n2,7,8\n", "years cannot be told from ages"),
        ("year,age,value\n2001,1,5\n2001,1,6\n", "line 3: the year 2001 has age 1 twice"),
        ("year,age,catch (t)\n2001,1,5\n", "is a weight; catch at age is in numbers"),
        ("age,m\n1,0.2\n2,0.2\n", "no table by year and age"),
        ("year,age,a,b\n2001,1,5,6\n", "no column 'value'"),
        ("year,1\n1,5\n2001,6\n", "2,001 years is more than the limit"),
        ('year,1,2\n2001,"1,2\n2002,3,4\n2003,5,6\n', "line 2: a quotation mark"),
        ("year,1,2\n2001,1,2\n\nWeights\nyear,1,2\n2001,3,4\n", "the year 2001 was already"),
    ],
)
def test_doubtful_tables_are_refused_with_line_and_cause(write, log, text, message):
    with pytest.raises(InputError, match=message):
        read_age_table(write(text), log)


@pytest.mark.parametrize(
    "text",
    [
        "Year,2020\nyear,catch,Trawl\n,t,kg/h\n2001,10,1.5\n2002,20,\nMean 2001-2002,15,1.5\n",
        "Год;2001;2002\nУлов, т;10;20\nTrawl;1,5;\n",
        "Показатель;Годы\n;2001;2002\nУлов, т;10;20\nTrawl;1,5;\n",
        "№;Годы;Вылов;Trawl;Примечание\n1;2001;10;1,5;шторм\n2;2002;20;;\n",
    ],
)
def test_columns_are_found_by_meaning(write, log, text):
    table = read_table(write(text), log)
    (index,) = table.others("year", "catch")
    assert table.years() == [2001, 2002]
    assert table.numbers("catch").tolist() == [10, 20]
    assert table.headings[index] == "Trawl"
    np.testing.assert_equal(table.numbers(index), [1.5, np.nan])


def test_what_is_left_out_is_noticed(write, log):
    read_age_table(write("year,1,2,Total\n2001,1,2,3\n2003,1,2,3\nSum,2,4,6\n"), log)
    for part in ("total on line 4", "'Total' were left out", "2002 are absent"):
        assert any(part in notice for notice in log.notices)


@given(
    st.lists(st.tuples(*[st.integers(0, 10**9)] * 2), min_size=1, max_size=4),
    st.sampled_from([(";", ",", " "), ("\t", ",", "\u00a0"), (",", ".", ""), (";", ".", ",")]),
    st.booleans(),
)
def test_any_numbers_in_any_locale_read_back(rows, marks, sideways):
    separator, decimal, thousands = marks
    values = np.array(rows) / 100
    local = str.maketrans({".": decimal, ",": thousands})
    grid = [["year", "3", "4+"]]
    grid += [
        [str(y), *(f"{v:,.2f}".translate(local) for v in r)] for y, r in enumerate(values, 1990)
    ]
    text = "\n".join(map(separator.join, zip(*grid, strict=True) if sideways else grid))
    assert read_age_table(text_sheet(text, Path("t.csv")), Log()) == AgeTable(1990, 3, values)


@pytest.mark.parametrize("suffix", ["xls", "ods"])
def test_workbooks_saved_by_libreoffice(log, suffix):
    assert read_age_table(FIXTURES / f"catch.{suffix}", log) == TABLE


def test_the_sheet_is_chosen_by_name_and_errors_name_it(write, log):
    frame = TABLE.to_frame().reset_index()
    path = write(workbook_bytes({"Улов": frame, "bad": frame.replace(0, "x")}), "book.xlsx")
    assert read_age_table(path, log, sheet=["catch"]) == TABLE
    with pytest.raises(InputError, match="could each be the table"):
        read_age_table(path, log)
    with pytest.raises(InputError, match="sheet 'bad', line 3"):
        read_age_table(path, log, sheet=["bad"])


def test_a_stored_number_is_never_reread_as_text(write, log):
    frame = pd.DataFrame({"year": [2001], "1": [1.234], "2": ["0,5"]})
    assert read_age_table(write(workbook_bytes({"s": frame})), log).values.tolist() == [
        [1.234, 0.5]
    ]


def test_a_stray_cell_far_away_is_refused_before_it_fills_memory(write, log):
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer) as book:
        sheet = book.add_worksheet()
        sheet.write(0, 0, "year")
        sheet.write(1_000_000, 16_000, 1)
    with pytest.raises(InputError, match="cells is more than the limit"):
        read_age_table(write(buffer.getvalue()), log)


def test_the_unpacked_size_is_limited(write, log, monkeypatch):
    monkeypatch.setitem(LIMITS, "bytes in an unpacked file", 100_000)
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("content.xml", " " * 200_000)
    with pytest.raises(InputError, match="unpacked"):
        read_age_table(write(buffer.getvalue()), log)


@pytest.mark.parametrize(
    "text", ["age,M\n2,0.3\n1,0\n", "Возраст;1;2+\nЗрелость;0;0,3\n", "year,1,2\n,0,0.3\n"]
)
def test_a_table_by_age_alone_holds_in_every_year(write, log, text):
    found = read_age_table(write(text), log, years=range(2001, 2003))
    assert found == AgeTable(2001, 1, [[0, 0.3], [0, 0.3]])


def test_errors_in_an_old_workbook_are_noticed(log):
    values = read_age_table(FIXTURES / "errors.xls", log).values
    np.testing.assert_equal(values, [[np.nan, 5, np.nan], [4, 5, 6]])
    assert "2 cells hold an error" in log.notices[0]
    sound = Log()
    read_age_table(FIXTURES / "catch.xls", sound)
    assert not any("error" in notice for notice in sound.notices)


def test_a_total_under_each_year_gets_one_notice(write, log):
    rows = "".join(f"{year};1;5\n;2;6\n;Итого;11\n" for year in range(2001, 2005))
    assert read_age_table(write("Год;Возраст;Улов\n" + rows), log).values.tolist() == [[5, 6]] * 4
    assert log.notices == ["table.csv: 4 lines that start with 'Итого' were left out"]


def test_cells_with_errors_are_noticed(write, log):
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["year", 1, 2])
        sheet.write_row(1, 0, [2001, None, 5])
        sheet.write_formula(1, 1, "=1/0", None, "#DIV/0!")
    assert np.isnan(read_age_table(write(buffer.getvalue()), log).values[0, 0])
    assert "1 cells hold an error" in log.notices[0]
