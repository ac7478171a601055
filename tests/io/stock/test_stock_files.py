from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from baranov.api.inputs import read_stock
from baranov.data.cannibalism import Cannibalism
from baranov.data.fleet import Fleet, FleetKind, Tags
from baranov.data.stock import Stock
from baranov.data.table import AgeTable
from baranov.errors import InputError
from baranov.io.formats.lowestoft.tables import lowestoft_text
from baranov.io.readers.settings import settings_file
from baranov.io.readers.stock.write import stock_files, stock_sheets
from baranov.io.text.writing import csv_bytes, workbook_bytes
from tests.files import write_stock

YEARS, AGES = range(2001, 2004), range(1, 3)


def full(value):
    return AgeTable.full(YEARS, AGES, value)


CATCH = Fleet("Catch", FleetKind.CATCH, full(np.array([10.0, 0])), catch_weight=full(1.5))
SURVEY = Fleet("S", FleetKind.SURVEY, AgeTable(2002, 1, [[np.nan, 2.5], [np.nan, 3]]), (0.1, 0.2))
BIOMASS = Fleet("B", FleetKind.BIOMASS, AgeTable(2001, -1, [[7.0], [np.nan]]), (0.5, 0.5))
STOCK = Stock("stock", (CATCH, SURVEY, BIOMASS), full(2.0), full(0.5), full(0.2))


@pytest.fixture
def folder(tmp_path):
    write_stock(STOCK, tmp_path / "stock")
    return tmp_path / "stock"


def put(folder, name, table, tail="", code=0):
    (folder / name).write_text(lowestoft_text(table, "t", code) + tail)


names = st.text(
    st.characters(categories=["L", "N", "P", "S"], max_codepoint=0x44F), min_size=1, max_size=6
)
numbers = st.floats(1e-6, 1e12) | st.sampled_from([0.0, np.nan, 1.234])


@given(
    st.lists(names, min_size=5, max_size=5, unique=True), st.lists(numbers, min_size=6, max_size=6)
)
def test_a_stock_with_everything_is_unchanged_by_write_and_read(tmp_path_factory, names, values):
    table = AgeTable(2001, 1, np.reshape(values, (3, 2)))
    weights = AgeTable(2001, 1, [[1, np.nan], [2, 3], [0.5, 4]])
    matrices = {2002: ((1.0, 0.3), (0.3, 1.0))}
    fleets = (
        replace(CATCH, name=names[0], observations=table, weights=weights, prop_f=full(0.1)),
        replace(CATCH, name=names[1], landed_fraction=full(0.9), discard_weight=table),
        replace(SURVEY, name=names[2], observations=table, weights=weights),
        replace(SURVEY, name="With matrices", correlations=matrices),
        replace(BIOMASS, name=names[3]),
        Fleet(names[4], FleetKind.SUM, table, weights=weights, parts=tuple(names[:2])),
    )
    tags = Tags([2001], [2002], [1999], [1e5], [300], [2], [1])
    reported = AgeTable(2001, -1, [[5.0]])
    stock = replace(STOCK, fleets=fleets, prop_m=full(0.2), tags=tags, reported_catch=reported)
    folder = tmp_path_factory.mktemp("written") / "stock"
    write_stock(stock, folder)
    assert read_stock(folder) == stock


@pytest.mark.parametrize(
    "rename", [str.upper, "cod_{}".format, "PLE7E{}".format, "Треска-{}".format]
)
def test_any_letter_case_and_prefix(write, tmp_path, rename):
    for name, content in stock_files(STOCK).items():
        write(content, f"stock/{rename(name)}")
    stock = read_stock(tmp_path / "stock")
    assert stock == STOCK
    assert (len(stock.origin.checksums), stock.origin.notices) == (6, ())


def test_a_workbook_and_a_folder_of_csv_files(write, tmp_path):
    sheets = stock_sheets(STOCK)
    assert read_stock(write(workbook_bytes(sheets), "stock.xlsx")) == STOCK
    russian = ["Улов, тыс. экз.", "Масса в улове (кг)", "Масса в запасе", "Зрелость", "M", "Съёмки"]
    book = workbook_bytes(dict(zip(russian, sheets.values(), strict=True)))
    assert read_stock(write(book, "stock.xlsx")) == STOCK
    for name, frame in sheets.items():
        write(csv_bytes(frame), f"stock/{name}.csv")
    assert read_stock(tmp_path / "stock") == STOCK


def test_an_emptied_sheet_is_passed_over_and_months_are_no_timing(write):
    sheets = stock_sheets(STOCK)
    stock = read_stock(write(workbook_bytes(sheets | {"surveys": sheets["surveys"][:0]}), "s.xlsx"))
    assert stock.fleets == (CATCH,)
    assert "only a header" in stock.origin.notices[0]
    months = sheets | {"surveys": sheets["surveys"].assign(start=2, end=3)}
    with pytest.raises(InputError, match=r"line 2.*fraction of the year"):
        read_stock(write(workbook_bytes(months), "s.xlsx"))


def test_a_unit_in_a_name_is_no_fleet_and_tonnes_are_no_numbers(folder, write):
    (folder / "cw.dat").rename(folder / "Масса в улове, кг.dat")
    write("Год;Улов\n2001;15\n", "stock/Улов, т.csv")
    assert read_stock(folder) == replace(STOCK, reported_catch=AgeTable(2001, -1, [[15.0]]))
    (folder / "cn.dat").rename(folder / "cn_ind.dat")
    assert read_stock(folder).fleet_names[0] == "ind"
    (folder / "cn_ind.dat").unlink()
    with pytest.raises(InputError, match="catch numbers table is missing"):
        read_stock(folder)


def test_biology_by_age_alone_and_surveys_under_a_merged_heading(folder, write):
    for name in ("nm.dat", "cw.dat", "survey.dat"):
        (folder / name).unlink()
    write("Возраст;1;2+\nM;0,2;0,2\n", "stock/nm.csv")
    write("age weight\n1 1.5\n2 1.5\n", "stock/cw.txt")
    header = "Съёмка;Год;Сроки;;Возраст\n;;начало;конец;1;2\n"
    write(header + "S;2002;0,1;0,2;NA;2,5\n;2003;;;NA;3\n", "stock/survey.csv")
    assert read_stock(folder) == replace(STOCK, fleets=(CATCH, SURVEY))


TAGS = "ReleaseY RecaptureY Yearclass Nscan R r Type\n2001 2002 1999 100000.5 300 2 1\n"


@pytest.mark.parametrize(
    "text",
    [
        TAGS.replace(" ", "\u00a0"),
        TAGS.upper(),
        TAGS.replace("R r", "r R").replace("300 2", "2 300"),
        "Год выпуска;Год возврата;Поколение;Просмотрено;Выпущено;Возвращено\n"
        "2001;2002;1999;100 000,5;300;2\n",
    ],
)
def test_tags_in_any_form(folder, write, text):
    write(text, "stock/tag.dat")
    assert read_stock(folder).tags == Tags([2001], [2002], [1999], [100000.5], [300], [2], [1])


def test_tags_released_and_recaptured_are_never_swapped(folder, write):
    write(TAGS.replace("R r", "r R"), "stock/tag.dat")
    with pytest.raises(InputError, match="line 2: more fish were recaptured"):
        read_stock(folder)


def test_surveys_in_a_long_table_with_effort(folder, write):
    (folder / "survey.dat").unlink()
    rows = "S;2002;1;0,1;0,2;2;NA\n;2002;2;;;2;5\n;2003;2;;;1;3\nB;2001;;0,5;0,5;;7\n;2002;;;;;NA\n"
    write("Съёмка;Год;Возраст;Начало;Конец;Усилие;Индекс\n" + rows, "stock/survey.csv")
    assert read_stock(folder) == STOCK


def test_an_index_with_another_machines_paths(folder, write):
    put(folder, "la.dat", AgeTable(2001, 1, np.full((3, 2), 15.0)))
    listed = ["LA", "CN", "CW", "SW", "NM", "MO", *[None] * 4, "SURVEY"]
    text = "Title\n1\n" + "".join(f"C:\\VPA\\{name}.DAT\n" if name else "****\n" for name in listed)
    stock = read_stock(write(text, "stock/stock.ind"))
    assert stock == replace(STOCK, reported_catch=AgeTable(2001, -1, [[15.0]] * 3))
    assert "taken from the index's folder" in stock.origin.notices[0]
    with pytest.raises(InputError, match=r"line 7: the listed file .* is not found"):
        read_stock(write(text.replace("NM", "XX"), "stock/stock.ind"))


def test_landings_and_discards_make_the_catch(folder):
    for name in ("cn.dat", "cw.dat"):
        (folder / name).unlink()
    for name, value in {"ln": 30.0, "dn": 10.0, "lw": 2.0, "dw": 1.0}.items():
        put(folder, f"{name}.dat", full(value))
    (catch,) = read_stock(folder).catch_fleets
    assert (catch.observations, catch.landed_fraction) == (full(40.0), full(0.75))
    assert catch.catch_weight == full(1.75)


def test_a_toml_file_replaces_parts_of_a_folder(folder, write, tmp_path):
    put(tmp_path, "other.txt", full(0.3))
    text = """[inputs]\nname = "Cod"\nstock = "stock"\nnatural_mortality = "other.txt"
              catch_numbers = {Z = 'stock\\cn.dat', A = "other.txt"}\n[sam]\nseed = 2"""
    stock = read_stock(write(text, "run.toml"))
    assert (stock.name, stock.natural_mortality) == ("Cod", full(0.3))
    assert stock.fleet_names == ("Z", "A", "S", "B")
    with pytest.raises(InputError, match="no key 'natural_mortalty'"):
        read_stock(write(text.replace("mortality", "mortalty"), "run.toml"))


def test_catch_fleets_share_what_they_lack_and_sums_name_their_parts(folder):
    (folder / "cn.dat").rename(folder / "cn_b.dat")
    for name in ("cn_A.dat", "cn_c.dat", "CW_a.dat"):
        put(folder, name, full(9.0))
    put(folder, "cn_sum_00001.dat", full(1.0), "#' @sumof\n#' c(1,3)\n")
    stock = read_stock(folder)
    assert [f.catch_weight for f in stock.catch_fleets] == [full(9.0), full(1.5), full(1.5)]
    assert stock.fleets[-1].parts == ("A", "c")


def test_code_in_a_comment_stays_text(folder):
    put(folder, "cn.dat", CATCH.observations, f"#' @made\n#' file.create('{folder}/ran')\n")
    assert read_stock(folder) == STOCK
    assert not (folder / "ran").exists()
    put(folder, "cn_sum.dat", full(1.0), "#' @sumof\n#' seq_len(1)\n")
    with pytest.raises(InputError, match="line 9: @sumof needs fleet numbers"):
        read_stock(folder)


def test_a_covariance_becomes_weights_and_a_correlation(folder, write):
    write("fleet,year,age,1,2\nS,2003,1,4,\nS,2003,2,3,9\n", "stock/covariances.csv")
    survey = read_stock(folder).fleet("S")
    assert survey.correlations == {2003: ((1, 0.5), (0.5, 1))}
    assert survey.weights == AgeTable(2002, 1, [[np.nan, np.nan], [4, 9]])
    write("fleet,year,age,1,2\nS,2003,1,4,\nS,2003,2,7,9\n", "stock/covariances.csv")
    with pytest.raises(InputError, match=r"covariances\.csv, line 2.*not a correlation matrix"):
        read_stock(folder)


@pytest.mark.parametrize(
    ("name", "table", "tail", "message"),
    [
        ("cn_old.dat", full(1.0), "", "is the whole catch and 'cn_old.dat' is one fleet's"),
        ("natmor.dat", full(1.0), "", "both give the natural mortality"),
        ("cn_x.weight.dat", full(1.0), "", "there is no catch fleet 'x'"),
        ("cn.weight.dat", full(0.0), "", r"cn.weight.dat.*above zero"),
        ("cn.dat", full(1.0), "#' @weight\n#' matrix(1)\n", "@weight sets an option by R code"),
        (
            "mo.dat",
            AgeTable(2001, 1, [[0.1, 95], [0.1, 1]]),
            "",
            r"mo.dat: maturity for 2001, age 2",
        ),
    ],
)
def test_doubtful_folders_are_refused(folder, name, table, tail, message):
    put(folder, name, table, tail)
    with pytest.raises(InputError, match=message):
        read_stock(folder)


def test_a_missing_part_is_named_and_an_unknown_file_is_noticed(folder):
    put(folder, "extra.dat", full(1.0))
    assert "not read" in read_stock(folder).origin.notices[0]
    (folder / "mo.dat").unlink()
    with pytest.raises(InputError, match=r"stock: the maturity table is missing.*mo\.dat"):
        read_stock(folder)


def test_cannibalism_is_written_and_found(tmp_path):
    stock = replace(STOCK, cannibalism=Cannibalism(0, (full(0.5), full(0.0)), (full(2.0),) * 2))
    write_stock(stock, tmp_path / "stock")
    assert read_stock(tmp_path / "stock") == stock


def test_a_working_groups_project_with_its_spreadsheets(write, tmp_path):
    write_stock(STOCK, tmp_path / "stock" / "data")
    write("year,1\n2001,5\n", "stock/data/catch 2003.csv")
    cfg = write("", "stock/conf/model.cfg")
    stock = read_stock(tmp_path / "stock")
    assert stock == STOCK
    assert "not read, because 'cn.dat'" in stock.origin.notices[0]
    for source in ("stock", "stock/data"):
        assert settings_file(tmp_path / source, "sam", "model.cfg").samefile(cfg)


def test_reference_folders_match_a_plain_reading(reference):
    folders = [*(reference / "sam").iterdir(), *(reference / "xsa").iterdir()]
    distinct = {(f / "survey.dat").read_bytes(): f for f in folders}
    assert len(distinct) > 10
    for folder in distinct.values():
        stock = read_stock(folder)
        for fleet, path in zip(
            stock.catch_fleets,
            sorted(folder.glob("cn*[!t].dat")) or [folder / "cn.dat"],
            strict=True,
        ):
            plain = np.genfromtxt(path, skip_header=5)
            np.testing.assert_equal(fleet.observations.values, np.where(plain < 0, np.nan, plain))
        first = stock.surveys[0]
        plain = np.genfromtxt(folder / "survey.dat", skip_header=6, max_rows=len(first.years))
        plain = plain[:, 1 : len(first.ages) + 1] / plain[:, :1]
        np.testing.assert_equal(first.usable.values, np.where(plain > 0, plain, np.nan))


def test_a_classic_file_set(reference):
    folder = reference / "lowestoft" / "channel-plaice"
    landings, total = (read_stock(folder / f"PLE7EIND_{kind}.DAT").fleets[0] for kind in "LC")
    assert (landings.observations.values[-1, 0], total.observations.values[-1, 0]) == (
        217.04,
        419.87,
    )
    assert total.landed_fraction.values[-1, 0] == pytest.approx(217.04 / 419.87)
    with pytest.raises(InputError, match=r"PLE7EIND_C\.DAT, PLE7EIND_L\.DAT; give one"):
        read_stock(folder)
