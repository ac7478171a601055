"""An input is any set of tables, and [inputs] can say what each column of them is."""

import gzip
import struct
import tomllib

import numpy as np
import pandas as pd
import pytest

import baranov
from baranov import messages as msg
from baranov.cli.main import main
from baranov.errors import InputError
from baranov.io.readers.timed import read_timed
from baranov.io.text.writing import workbook_bytes
from tests.r_objects import R, save

YEARS = np.arange(2001, 2007)
CATCH = [10.0, 12, 11, 13, 12, 14]
INDEX = [5.0, 4.5, 4.75, 4, 4.25, 3.5]
ERRORS = [0.1, 0.2, 0.1, 0.3, 0.2, 0.1]


def csv(**columns):
    return pd.DataFrame(columns).to_csv(index=False)


def caveats(found):
    return [warning for warning in found.warnings if msg.bearing(warning) == "caveat"]


def frame(**columns):
    return R({k: np.array(v) for k, v in columns.items()}, {"class": "data.frame"})


def test_jabbas_three_files(write, tmp_path):
    write(csv(Yr=YEARS, Total=CATCH), "catchABC.csv")
    write(csv(Yr=YEARS, JPN=INDEX, BRA=INDEX[::-1]), "cpueABC.csv")
    write(csv(Yr=YEARS, a=ERRORS, b=ERRORS[::-1]), "seABC.csv")
    found = baranov.check(tmp_path)
    assert (found.data.catch.tolist(), found.warnings) == (CATCH, ())
    assert found.data.indices["BRA"].tolist() == INDEX[::-1]
    np.testing.assert_allclose(found.data.cv["BRA"] ** 2, np.expm1(np.square(ERRORS[::-1])))


def test_tables_are_joined_by_year_and_not_by_row(write, tmp_path):
    rng = np.random.default_rng(3)
    for _ in range(5):
        order, kept = rng.permutation(6), rng.permutation(6)[:4]
        write(csv(year=YEARS[order], catch=np.array(CATCH)[order]), "a.csv")
        write(csv(year=YEARS[kept], index=np.array(INDEX)[kept]), "b.csv")
        write(csv(year=YEARS, index=ERRORS), "c.csv")
        data = baranov.check(tmp_path).data
        assert data.catch.tolist() == CATCH
        expected = np.where(np.isin(range(6), kept), INDEX, np.nan)
        np.testing.assert_array_equal(data.indices["b.csv: index"], expected)


def test_stated_roles_alone_decide(write, tmp_path):
    write(csv(Y=YEARS, v=CATCH, survey=ERRORS), "a.csv")
    write(csv(Y=YEARS, v=INDEX, w=ERRORS, u=YEARS + 0.5), "b.csv")
    write(csv(year=YEARS, catch=INDEX), "old.csv")
    roles = '"a.csv: v" = "catch", "b.csv: v" = "index", w = "cv of b.csv: v", "*" = "ignore"'
    write(f'[inputs]\ntables = ["a.csv", "b.csv"]\nroles = {{ {roles} }}', "settings.toml")
    found = baranov.check(tmp_path)
    assert (found.data.catch.tolist(), found.warnings) == (CATCH, ())
    assert found.data.usable.T.tolist() == [INDEX]
    assert found.data.cvs.T.tolist() == [ERRORS]


def test_spicts_list_keeps_each_series_at_its_own_times(tmp_path):
    times = 2001 + np.arange(8) / 4
    listed = {
        **{"timeC": times, "obsC": np.arange(1.0, 9), "stdevfacC": np.repeat([2.0, 1], 4)},
        **{"timeI": (times[:3] + 0.1, np.array([2002.5, 2003.5]))},
        **{"obsI": (np.array(INDEX[:3]), np.array([7.0, 8]))},
    }
    found = baranov.check(save(tmp_path / "inp.RData", inp=listed))
    catch, (first, second) = found.data.catch, found.data.indices.values()
    assert (catch.time.tolist(), set(catch.length)) == (times.tolist(), {0.25})
    assert catch.sd_factor.tolist() == [2] * 4 + [1] * 4
    assert first.value.tolist() == INDEX[:3] and second.time.tolist() == [2002.5, 2003.5]
    assert found.totals["catch"].tolist() == [10, 26]
    assert [reading.role for reading in found.tables] == ["catch", "index", "index"]


def test_a_time_further_on_moves_its_index_but_a_year_class_does_not(write):
    moved = baranov.check(write(csv(timeC=YEARS, obsC=CATCH, timeI=YEARS + 1.25, obsI=INDEX))).data
    assert moved.indices["obsI"][1:].tolist() == INDEX and set(moved.times.ravel()) == {0.25}
    kept = baranov.check(write(csv(year=YEARS, catch=CATCH, yc=YEARS - 2, index=INDEX))).data
    assert kept.usable.T.tolist() == [INDEX]


def test_a_column_that_follows_the_year_is_a_time_whatever_its_name(write):
    data = baranov.check(write(csv(year=YEARS, catch=CATCH, index=INDEX, x=YEARS + 0.5))).data
    assert data.index_names == ("index",) and set(data.times.ravel()) == {0.5}


def test_quarters_are_times_or_else_stated_parts(write):
    index = np.ravel([[value, np.nan, np.nan, np.nan] for value in INDEX])
    rows = {"year": YEARS.repeat(4), "quarter": [1, 2, 3, 4] * 6, "catch": np.repeat(CATCH, 4)}
    table = write(csv(**rows, survey=index))
    assert baranov.check(table).data.catch.time[:2].tolist() == [2001, 2001.25]
    write('[inputs]\nroles.quarter = "part"', "settings.toml")
    assert baranov.check(table).data.catch.tolist() == [4 * catch for catch in CATCH]


@pytest.mark.parametrize(
    "text",
    [
        "series,time,value,unit\ncatch,2001,5000,kg\ncatch,2002,6000,kg\ncpue,2001.5,2,\n",
        'series,time,value\n"catch, kg",2001,5000\n"catch, kg",2002,6000\ncpue,2001.5,2\n',
        'time,"catch, kg",cpue\n2001,5000,2\n2001.5,6000,\n',
    ],
)
def test_a_timed_catch_has_its_unit(write, text):
    data = read_timed(write(text))
    assert (data.unit, data.catch.value.tolist()) == ("t", [5, 6])


def test_a_catch_of_landings_and_discards_has_its_unit(write):
    data = baranov.check(write("year,landings (t),discards (t),index,advice\n2001,5,1,2,7\n")).data
    assert (data.unit, data.catch.tolist()) == ("t", [6])


def test_factors_and_years_can_be_stated(write):
    table = write(csv(year=YEARS, catch=CATCH, cpue=INDEX))
    stated = 'sd_factor.catch = { 2001-2003 = 2 }\nuse."*" = { years = [2002, 2005] }'
    write(f"[inputs]\n{stated}\ntiming.cpue = [0.5, 0.5]", "settings.toml")
    data = baranov.check(table).data
    assert data.catch.sd_factor.tolist() == [2, 2, 1, 1]
    assert data.indices["cpue"].time.tolist() == [2002.5, 2003.5, 2004.5, 2005.5]


def test_an_index_by_default_stands_beside_the_tac_until_it_is_stated(write):
    table = write(csv(year=YEARS, catch=CATCH, x=INDEX))
    (caveat,) = (c for c in baranov.empirical(table, rule="rb").advice.caveats if "'x'" in c)
    assert "only because its name says nothing else" in caveat
    write('[inputs]\nroles.x = "index"', "settings.toml")
    assert not [c for c in baranov.empirical(table, rule="rb").advice.caveats if "'x'" in c]


def test_no_hint_proposes_a_catch_of_zero(write):
    with pytest.raises(InputError, match="catch of 2002 is missing") as refused:
        baranov.check(write("year,catch,cpue\n2001,1,2\n2002,,3\n2003,2,3\n"))
    assert "write 0" not in str(refused.value)


def test_one_of_several_stocks_is_chosen_in_the_draft(write, tmp_path, capsys):
    rows = {"Stock": ["A"] * 6 + ["B"] * 6, "yr": [*YEARS] * 2}
    table, draft = write(csv(**rows, ct=INDEX + CATCH, bt=ERRORS + INDEX)), tmp_path / "x/in.toml"
    assert main(["check", table]) == 2
    said = capsys.readouterr().err
    assert "tells the rows apart: A, B" in said and "ct (catch?), bt (index?)" in said
    assert main(["check", table, "--draft", draft]) == 0
    text = draft.read_text()
    assert tomllib.loads(text)["inputs"]["roles"]["ct"] == "catch"
    draft.write_text(text.replace('= "A"', '= "B"'))
    assert baranov.check(draft).data.catch.tolist() == CATCH
    assert main(["check", table, "--draft", draft]) == 2 and '= "B"' in draft.read_text()
    draft.write_text(text.replace('= "A"', '= "C"'))
    with pytest.raises(InputError, match="names 'C', which is not one of A, B"):
        baranov.check(draft)


@pytest.mark.parametrize("name", ["cod", "production", "cohorts", "bream", "empirical", "lengths"])
def test_an_unedited_draft_gives_the_same_data(name, tmp_path):
    from tests.io.twins import assert_same_numbers

    source = baranov.example(name, tmp_path / "data")
    assert main(["check", source, "--draft", tmp_path / "draft.toml"]) == 0
    assert_same_numbers(baranov.check(tmp_path / "draft.toml").data, baranov.check(source).data)


def test_a_draft_states_nothing_of_a_table_that_is_not_read(write, tmp_path):
    write(csv(year=[2020] * 6, week=range(1, 7), catch=CATCH, effort=INDEX), "data/weekly.csv")
    write(csv(year=YEARS, b0=CATCH, q=ERRORS), "data/estimates.csv")
    direct = baranov.check(tmp_path / "data", draft=tmp_path / "draft.toml").data
    drafted = baranov.check(tmp_path / "draft.toml").data
    assert drafted.catch.tolist() == direct.catch.tolist() == CATCH


def test_an_r_file_without_tables_is_refused_with_what_it_holds(tmp_path):
    save(tmp_path / "results.RData", ratio=R(None, {"class": "f", "value": 0.9}))
    with pytest.raises(InputError, match=r"results.RData: .* classes, are: ratio \(f\)"):
        baranov.check(tmp_path / "results.RData")


def test_a_draft_never_adds_up_two_catches(write, tmp_path):
    write(csv(year=YEARS, catch=CATCH, landings=INDEX, cpue=INDEX), "data/a.csv")
    write(csv(year=YEARS, catch=CATCH), "data/b.csv")
    assert main(["check", tmp_path / "data", "--draft", tmp_path / "in.toml"]) == 0
    assert baranov.check(tmp_path / "in.toml").data.catch.tolist() == CATCH


def test_one_of_several_lists_of_an_r_file(write, tmp_path):
    stocks = {
        name: {"catch": frame(Year=YEARS, Total=catch), "cpue": frame(Year=YEARS, JPN=INDEX)}
        for name, catch in (("bet", ERRORS), ("swo", CATCH))
    }
    file = save(tmp_path / "all.RData", tuna=stocks)
    with pytest.raises(InputError, match=r'tables = \["tuna\$bet"\]'):
        baranov.check(file)
    write('[inputs]\ntables = ["tuna$swo"]', "settings.toml")
    assert baranov.check(file).data.catch.tolist() == CATCH


def test_an_r_file_of_too_many_objects_is_refused_before_they_are_read(write):
    head = b"X\n" + struct.pack(">5i", 2, 0x40000, 0x20300, 19, 40_000_000)
    with pytest.raises(InputError, match="objects in an R file is more than the limit"):
        baranov.check(write(gzip.compress(head), "nulls.rds"))


def test_pandas_frames():
    catch, index = pd.Series(CATCH, YEARS, name="x"), pd.DataFrame({"year": YEARS, "y": INDEX})
    inputs = {"roles": {"x": "catch", "y": "index"}}
    data = baranov.check({"a": catch, "b": index, "inputs": inputs}).data
    assert (data.catch.tolist(), data.usable.T.tolist()) == (CATCH, [INDEX])
    assert baranov.empirical(index.assign(catch=CATCH), rule="rb").advice.tac > 0
    with pytest.raises(InputError, match=r"^data\.csv, line 2: column 'catch'"):
        baranov.check(index.assign(catch=["?", *CATCH[1:]]))


def test_the_root_of_icess_template_for_category_3(write, tmp_path):
    write("terms", "LICENSE")
    history = {"advice_catch_stock": CATCH, "ICES_catch_7e": ERRORS, "ICES_catch_stock": INDEX}
    write(csv(year=YEARS, **history), "boot/initial/data/advice_history.csv")
    write(csv(year=YEARS, **{"1": CATCH, "2": INDEX, "3": INDEX}), "boot/initial/data/FSP.csv")
    sizes = {"Year": 2006, "Season": [1, 2] * 3, "AgeOrLength": np.repeat([200, 210, 220], 2)}
    write(csv(**sizes, CANUM=CATCH, WECA=INDEX), "boot/initial/data/InterCatch_length.csv")
    assert any("summed over the ages 1-3" in text for text in caveats(baranov.check(tmp_path)))
    write('[inputs]\nuse."FSP.csv" = { ages = [2, 3] }', "settings.toml")
    data = baranov.check(tmp_path).data
    assert (data.catch.tolist(), data.advice.tolist()) == (INDEX, CATCH)
    assert (data.indices["FSP"] / 2).tolist() == INDEX
    assert data.lengths.numbers.tolist() == [[22, 24, 26]]


def test_a_taf_repositorys_configuration_is_found_in_any_folder(write, tmp_path):
    baranov.example("cod", tmp_path / "boot/initial/data")
    for toml in tmp_path.rglob("*.toml"):
        toml.unlink()
    for cfg in tmp_path.rglob("*.cfg"):
        cfg.unlink()
    write("$maxAge\n99\n$fbarRange\nx\n", "boot/initial/software/sam/model.cfg")
    with pytest.raises(InputError, match=r"model\.cfg"):
        baranov.check(tmp_path)


def test_stock_synthesis_is_named(write, tmp_path):
    write("#C starter", "starter.ss")
    with pytest.raises(InputError, match=r"Stock Synthesis.*Export its tables"):
        baranov.check(tmp_path)


@pytest.mark.parametrize(
    "text",
    [
        "date,length,n\n2020-03-01,10,1\n2020-09-01,10,2\n2020-03-01,11,4\n15.01.2021,12,5\n",
        "length,X2020.03.01,Sep 2020,2021-01\n10,1,2,0\n11,4,0,0\n12,0,0,5\n",
        "year,month,length,n\n2020,3,10,1\n2020,9,10,2\n2020,3,11,4\n2021,1,12,5\n",
        "year,sex,TL\n" + "2020,m,10\n" * 3 + "2020,f,11\n" * 4 + "2021,f,12\n" * 5 + "2021,f,0\n",
    ],
)
def test_samples_and_single_fish_are_counted_by_year(write, text):
    found = baranov.check(write(text))
    assert (found.data.years, found.data.lengths.tolist()) == ((2020, 2021), [10, 11, 12])
    assert found.data.numbers.tolist() == [[3, 4, 0], [0, 0, 5]]
    assert [(reading.role, reading.values) for reading in found.tables] == [("lengths", (7, 5))]


def test_single_lengths_under_their_years_keep_their_count_and_mean(write):
    sizes = np.random.default_rng(1).normal(40, 5, (200, 2)).round(1)
    data = baranov.check(write(pd.DataFrame(sizes, columns=[2019, 2020]).to_csv(index=False))).data
    assert data.lower_edges and data.numbers.sum(axis=1).tolist() == [200, 200]
    np.testing.assert_allclose(data.numbers @ (data.lengths + 0.45) / 200, sizes.mean(0), atol=0.1)


def test_a_column_that_may_count_the_fish_is_said_beside_the_tac(write):
    rows = "2020,10,1\n2020,10,3\n2020,11,4\n2020,12,5\n"
    assert any(
        "'k' counts them" in c for c in caveats(baranov.check(write("year,length,k\n" + rows)))
    )


def test_the_lengths_of_several_stocks_are_not_added_up(write):
    rows = "".join(f"{s},2020,{n},{n}.5\n" for s in "AB" for n in range(10, 14))
    table = write("Stock,Year,Length,CatchNo\n" + rows)
    with pytest.raises(InputError, match=r'rows\."Stock" = "A"'):
        baranov.check(table)
    write('[inputs]\nrows.Stock = "B"', "settings.toml")
    assert baranov.check(table).data.numbers.tolist() == [[10.5, 11.5, 12.5, 13.5]]


def test_classes_along_the_top_after_columns_of_fleet_and_sex(write):
    table = write("Year,Fleet,Sex,20,22,24,26,28\n2020,1,1,1,2,3,2,1\n2020,2,1,0,1,1,1,0\n")
    found = baranov.check(table)
    assert found.data.numbers.tolist() == [[1, 3, 4, 3, 1]]
    assert any("added over 'Fleet'" in text for text in caveats(found))


def test_tropfishrs_samples(tmp_path):
    dates = R(np.array([18262.0, 18400, 18700]), {"class": "Date"})
    lfq = {"midLengths": np.array([1.5, 2.5, 3.5]), "dates": dates, "catch": np.eye(3) + 1}
    data = baranov.check(save(tmp_path / "lfq.RData", lfq=lfq)).data
    assert (data.years, data.lower_edges) == ((2020, 2021), False)
    assert data.numbers.tolist() == [[3, 3, 2], [1, 1, 2]]


@pytest.mark.parametrize(
    ("header", "stated"),
    [
        ("time_start,time_end,fleet,obs", ""),
        ("a,time_end,b,c", 'roles = { a = "time", b = "series", c = "value", 1 = "catch" }'),
    ],
)
def test_spicts_long_file(write, header, stated):
    table = write(f"## data\n{header}\n2001,2002,1,5\n2002,2002.5,1,6\n2001,2001.5,2,3\n")
    write(f"[inputs]\n{stated}", "settings.toml")
    data = baranov.check(table).data
    assert (data.catch.length.tolist(), data.indices["2"].time.tolist()) == ([1, 0.5], [2001.25])


def test_the_month_of_a_lone_index_may_come_first(write, tmp_path):
    write(csv(Year=YEARS, Catch=CATCH), "a.csv")
    write(csv(Year=YEARS, Month=7, Index=INDEX), "b.csv")
    np.testing.assert_allclose(baranov.check(tmp_path).data.times, 6.5 / 12)


def test_a_draft_keeps_the_warning_of_an_index_by_default(write, tmp_path):
    table = write(csv(year=YEARS, catch=CATCH, cpue=INDEX, aar=YEARS, records=ERRORS))
    assert main(["check", table, "--draft", tmp_path / "in.toml"]) == 0
    assert any("'records' was taken" in c for c in caveats(baranov.check(tmp_path / "in.toml")))


def test_an_index_keeps_its_timing_and_errors_beside_earlier_advice(write):
    details = {"survey timing": 0.5, "survey cv": ERRORS}
    data = baranov.check(
        write(csv(year=YEARS, catch=CATCH, survey=INDEX, **details, advice=9))
    ).data
    series = data.catch_series()
    assert series.index_names == ("survey",)
    assert (set(series.times.ravel()), series.cvs.T.tolist()) == ({0.5}, [ERRORS])


@pytest.mark.parametrize("form", ["{:,.2f}", "{:.5E}"])
def test_a_time_is_known_however_its_numbers_are_written(write, form):
    times = {"year.index": [form.format(year + 0.75) for year in YEARS]}
    data = baranov.check(write(csv(year=YEARS, catch=CATCH, **times, index=INDEX))).data
    assert data.index_names == ("index",) and set(data.times.ravel()) == {0.75}


def test_a_workbook_with_four_rows_of_headings(write):
    above = [
        ["Category", "Year", "Catch", "Index", "Index"],
        ["Primary", "", "Y", "N", "Y"],
        ["Description", "", "Reported catch", "Spring survey", "Autumn survey"],
        ["Unit", "", "Thousand Metric Tons", "Kilograms/Tow", "Kilograms/Tow"],
    ]
    rows = [["", *row] for row in zip(YEARS, CATCH, INDEX, INDEX[::-1], strict=True)]
    frame = pd.DataFrame([*above[1:], *rows], columns=above[0])
    data = baranov.check(write(workbook_bytes({"Flounder": frame}), "book.xlsx")).data
    assert (data.first_year, data.catch.tolist()) == (2001, [1000 * catch for catch in CATCH])
    assert data.indices["Index, Spring survey"].tolist() == INDEX
    assert data.indices["Index, Autumn survey"].tolist() == INDEX[::-1]


def test_the_month_of_a_long_table_is_no_season(write):
    rows = [f"{y},{c},{name},{c / 2},5" for name in "AB" for y, c in zip(YEARS, CATCH, strict=True)]
    data = baranov.check(write("\n".join(["year,catch,series,index,month", *rows]))).data
    assert (data.catch.tolist(), data.index_names) == (CATCH, ("A", "B"))


def test_the_role_of_a_mean_is_not_that_of_its_error(write, tmp_path):
    write(csv(**{"year": YEARS, "catch": CATCH, "cpue, M": INDEX, "cpue, m": ERRORS}))
    write('[inputs]\nroles."cpue, M" = "index"', "settings.toml")
    assert baranov.check(tmp_path).data.index_names == ("cpue, M",)


def test_a_point_that_may_part_thousands_is_said_beside_the_tac(write):
    found = baranov.check(write("year;catch\n2001;3.462\n2002;980\n2003;1.250\n"))
    assert len([text for text in caveats(found) if "3.462" in text]) == 1


def test_a_cv_may_stand_before_its_biomass(write):
    data = baranov.check(write(csv(cv=ERRORS, biomass=CATCH, year=YEARS))).data
    assert data.cv["biomass"].tolist() == ERRORS


def test_a_header_alone_is_named_as_such(write):
    with pytest.raises(InputError, match=r"line 1: .*header"):
        baranov.check(write("year,catch,index\n"))


@pytest.mark.parametrize("form", ["{}/{}", "{} г.", "{}*"])
def test_a_row_of_data_is_no_header_of_length_classes(write, form):
    years = [form.format(year, year + 1) for year in YEARS]
    text = csv(year=years, catch=np.add(CATCH, 0.5), cpue=INDEX, survey=ERRORS)
    assert baranov.check(write(text)).data.usable.T.tolist() == [INDEX, ERRORS]


def test_choosing_one_sheet_leaves_the_roles_of_the_others_in_place(write, tmp_path):
    frame = pd.DataFrame({"year": YEARS, "catch": CATCH, "index": INDEX})
    write(workbook_bytes({"Cod": frame.assign(catch=1), "Dab": frame}), "book.xlsx")
    write('[inputs]\ntables = ["Dab"]\nroles.Cod = "ignore"', "settings.toml")
    assert baranov.check(tmp_path).data.catch.tolist() == CATCH
