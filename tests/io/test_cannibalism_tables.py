import numpy as np
import pytest
import xlsxwriter

from baranov.api.inputs import read_stock
from baranov.errors import InputError
from baranov.io.readers.stock.cannibalism import read_cannibalism
from baranov.io.text.files import Log
from benchmarks.vpa_stocks import simulate
from tests.files import write_stock

BLOCK = """{year},Unit: 1,,,
Predator age,4,,5,
Prey age/halfyear,1,2,1,2
1,0.1,0.2,0.3,{last}
2,0,0.01,0.02,0.03
"""
TWO_YEARS = BLOCK.format(year=2000, last=0.4) + BLOCK.format(year=2001, last=0.5)


def read(tmp_path, text, encoding="utf-8"):
    (tmp_path / "eaten.csv").write_text(text, encoding=encoding)
    return read_cannibalism(tmp_path / "eaten.csv", Log())


def test_cells_land_on_their_labels(tmp_path):
    rates = read(tmp_path, TWO_YEARS).per_predator(range(2000, 2002), range(1, 3), range(3, 7))
    np.testing.assert_array_equal(rates[0, 0, 0], [0, 0.1, 0.3, 0.3])
    np.testing.assert_array_equal(rates[1, 1], [[0, 0.2, 0.5, 0.5], [0, 0.01, 0.03, 0.03]])


def test_every_layout_gives_the_same(tmp_path):
    expected = read(tmp_path, TWO_YEARS)
    russian = (
        TWO_YEARS.replace(",", ";").replace(".", ",").replace("Predator age", "Возраст хищника")
    )
    assert read(tmp_path, russian, "cp1251") == expected

    assert read(tmp_path, TWO_YEARS.replace("1,2,1,2", "1E+00,2E+00,I,II")) == expected

    rows = ["year,half,predator age,prey age,eaten"]
    for half, tables in enumerate((expected.first_half, expected.second_half), start=1):
        for prey, table in enumerate(tables, start=1):
            cells = table.to_frame().stack().items()
            rows += [f"{year},{half},{age},{prey},{value}" for (year, age), value in cells]
    assert read(tmp_path, "\n".join(rows)) == expected

    with xlsxwriter.Workbook(tmp_path / "eaten.xlsx", {"strings_to_numbers": True}) as book:
        for year, last in ((2000, 0.4), (2001, 0.5)):
            sheet = book.add_worksheet(str(year))
            for row, line in enumerate(BLOCK.format(year="", last=last).splitlines()[1:]):
                sheet.write_row(row, 0, line.split(","))
    assert read_cannibalism(tmp_path / "eaten.xlsx", Log()) == expected


def test_a_folder_in_the_stocks_folder_is_found(tmp_path):
    write_stock(simulate().stock, tmp_path / "stock")
    folder = tmp_path / "stock" / "cannibalism"
    folder.mkdir()
    for year, last in ((2000, 0.4), (2001, 0.5)):
        (folder / f"{year}.csv").write_text(BLOCK.format(year=year, last=last))
    stock = read_stock(tmp_path / "stock")
    assert stock.cannibalism == read(tmp_path, TWO_YEARS)
    assert "2001.csv" in stock.origin.checksums


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("0.5", "-0.5", "line 9: the number eaten in half 2 of 2001, prey age 1, predator age 5"),
        ("0.3,0.5", ",0.5", "line 9: .* is missing or negative"),
        ("0.5", "lots", "line 9: predator age 5"),
        (",0.5", "", "line 9: this row has 4 cells, not 5"),
        ("2001", "2000", "line 9: .* is given twice"),
        ("2001", "2003", "no cannibalism table for 2001-2002"),
        ("2001", "Next", "line 7: the line above the predator ages must start with the year"),
        ("Unit: 1", "Unit: 1000", "line 1: 'Unit: 1000' is not read"),
        ("1,2,1,2", "1,1,2,2", "line 3: under the predator ages must come the half-years"),
        ("4,,5,", "4,5,6,7", "line 2: each predator age must stand over its two half-years"),
        ("4,,5,", "4,,6,", "predator age 5 is not given"),
    ],
)
def test_faults_name_their_place(tmp_path, old, new, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, TWO_YEARS.replace(old, new))
