"""Tables shaped like real files, with invented numbers, each beside its clean twin."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import xlsxwriter

import baranov
from baranov import messages as msg
from baranov.data.lengths import LengthFrequencies
from baranov.data.series import CatchSeries
from baranov.errors import InputError
from tests.io.twins import assert_same_numbers

CASES = Path(__file__).parent / "cases"
ADVICE = CASES / "advice"


def comparable(data, twin):
    """Without what one form can say and the other cannot, and without empty classes."""
    if isinstance(data, LengthFrequencies):
        filled = np.flatnonzero(data.numbers.any(axis=0))
        kept = slice(filled[0], filled[-1] + 1)
        return replace(data, lengths=data.lengths[kept], numbers=data.numbers[:, kept])
    if not isinstance(data, baranov.Stock):
        return data
    fleet, *surveys = data.fleets
    grid = twin.fleets[0].observations
    catch = grid.with_values(fleet.observations.at(grid.years, grid.ages))
    assert not (data.prop_m and data.prop_m.values.any())
    fleet = replace(fleet, observations=catch, prop_f=None)
    return replace(data, fleets=(fleet, *surveys), prop_m=None, reported_catch=None, fbar_ages=None)


@pytest.mark.parametrize("case", sorted((CASES / "tables").iterdir()), ids=lambda p: p.name)
def test_a_table_gives_its_twins_numbers_and_no_noise(case):
    found, clean = (baranov.check(next(case.glob(f"{name}*"))) for name in ("input", "clean"))
    assert_same_numbers(*(comparable(one.data, clean.data) for one in (found, clean)))
    assert set(found.warnings) <= set(clean.warnings)
    if isinstance(clean.data, CatchSeries):
        np.testing.assert_array_equal(found.data.times, clean.data.times)
        np.testing.assert_array_equal(found.data.cvs, clean.data.cvs)


def test_blank_discards_are_not_zero():
    table = ADVICE / "blank-discards-as-zero/table.csv"
    found = baranov.check(table)
    assert np.isnan(found.data.catch[0]) and found.data.catch[-2] == 1000
    (warning,) = (w for w in found.warnings if "discards of 2010" in w)
    assert msg.bearing(warning) == "caveat"
    with pytest.raises(InputError, match="2014"):
        baranov.empirical(table, rule="chr", harvest_years=(2014, 2021))


def test_advised_landings_are_the_advice_where_there_is_no_other():
    result = baranov.empirical(ADVICE / "advice-parts-dropped/table.csv", rule="rb")
    assert result.advice.tac == pytest.approx(420)


@pytest.mark.parametrize(
    ("rows", "advice", "said"),
    [
        ("advised landings,advised discards\n2000,9,1,,\n2001,8,2,6,1", 7, None),
        ("advised landings,advised discards\n2000,9,1,5,1\n2001,8,2,6,", np.nan, "for 2001 only"),
        ("advised landings,advice\n2000,9,1,5,6\n2001,8,2,6,", np.nan, "for 2001 only"),
    ],
)
def test_advice_with_a_missing_part_is_missing(write, rows, advice, said):
    found = baranov.check(write(f"year,catch,index,{rows}\n"))
    np.testing.assert_equal(found.data.advice[-1], advice)
    assert said is None or any(said in w and msg.bearing(w) == "caveat" for w in found.warnings)


def test_weights_by_length_are_not_counts(write):
    with pytest.raises(InputError, match=r"'catch \(kg\)' is a weight"):
        baranov.check(ADVICE / "weight-by-length/lengths.csv")
    with pytest.raises(InputError, match="is a weight"):
        baranov.check(write("Catch in kg\nlength,2020\n10,1.5\n11,2.5\n12,1\n"))


@pytest.mark.parametrize("name", ["column-order", "exponent"])
def test_forms_of_a_length_table(name):
    one, other = (
        baranov.check(ADVICE / f"lengths-forms/{n}.csv").data for n in (name, "units-row")
    )
    assert (one.years, one.lengths[0], one.unit) == ((2019, 2020), 12.5, "cm")
    assert one.numbers[:, 2].tolist() == [1, 2]
    assert one.to_frame().equals(other.to_frame())


@pytest.mark.parametrize(("name", "text"), [("dirty-cell", "about 12.5"), ("empty-cell", "")])
def test_a_faulty_length_is_named_with_its_line(name, text):
    with pytest.raises(InputError, match=f"line 2: '{text}' is not a length class"):
        baranov.check(ADVICE / f"lengths-forms/{name}.csv")


def workbook(path, catch, total):
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["year", "catch", "index"])
        for row in range(1, 4):
            sheet.write_row(row, 0, [2000 + row, 10, 4 - row])
        sheet.write_formula(2, 1, "=5+6", None, catch) if catch is not None else None
        sheet.write(4, 0, "Total")
        sheet.write_formula(4, 1, "=SUM(B2:B4)", None, total)
    return path


def test_a_formula_that_was_never_computed_is_not_a_catch_of_zero(tmp_path):
    with pytest.raises(InputError, match="line 3: column 'catch': this formula was never computed"):
        baranov.check(workbook(tmp_path / "a.xlsx", 0, 0))
    assert baranov.check(workbook(tmp_path / "b.xlsx", 0, 20)).data.catch.tolist() == [10, 0, 10]
    assert baranov.check(workbook(tmp_path / "c.xlsx", None, 0)).warnings == ()
