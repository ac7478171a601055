import csv
import io
import zipfile

import numpy as np
import pandas as pd
from python_calamine import CalamineWorkbook

from baranov.io.text.writing import csv_bytes, sheet_names, workbook_bytes

TEXTS = ["=1+1", "+A1", "-A1", "@SUM(1)", " =1", "{=1}", "<script>", "$x_{", "http://example.org"]


def test_no_csv_cell_starts_a_formula_and_numbers_stay_numbers():
    frame = pd.DataFrame({"=name": TEXTS, "x": -1.5})
    rows = list(csv.reader(io.StringIO(csv_bytes(frame).decode())))
    assert not any(row[0].lstrip()[0] in "=+-@" for row in rows)
    assert {row[1] for row in rows[1:]} == {"-1.5"}


def test_only_a_file_with_other_letters_gets_the_mark_that_excel_needs():
    assert csv_bytes(pd.DataFrame({"a": [1]})) == b"a\n1\n"
    assert csv_bytes(pd.DataFrame({"a": ["я"]})) == "a\nя\n".encode("utf-8-sig")


def test_workbook_text_stays_text():
    raw = workbook_bytes({"t": pd.DataFrame({"name": [*TEXTS, "1"], "x": np.inf})})
    book = CalamineWorkbook.from_filelike(io.BytesIO(raw))
    rows = book.get_sheet_by_index(0, load_merged_cells=False).to_python()
    assert [row[0] for row in rows[1:]] == [*TEXTS, "1"]
    sheet = zipfile.ZipFile(io.BytesIO(raw)).read("xl/worksheets/sheet1.xml")
    assert b"<f" not in sheet
    assert b"hyperlink" not in sheet


def test_sheet_names_are_made_acceptable():
    names = sheet_names(["a/b", "A_B", "x" * 40, "x" * 41, "'"])
    assert names == ["a_b", "A_B 2", "x" * 31, "x" * 29 + " 2", "Sheet"]
