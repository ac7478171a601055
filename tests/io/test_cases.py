"""Awkward but ordinary layouts, each beside its clean twin."""

import re
from pathlib import Path

import numpy as np
import pytest

import baranov
from baranov.errors import InputError
from tests.io.twins import assert_same_numbers

CASES = Path(__file__).parent / "cases"

# What the message must say where the twin's numbers cannot be had, or are a guess.
NOT_SILENT = {
    "catch-in-percent": "sheet 'Улов'.*Возрастной состав уловов, %.*percent.*numbers of fish",
    "catch-in-tonnes": "sheet 'catch'.*tonnes.*numbers of fish",
    "catch-in-tonnes-ru": "sheet 'Улов'.*Вылов по возрастам, т.*tonnes.*numbers of fish",
    "environment-columns": None,
    "instantaneous-z": "'Z, 1/год'.*instantaneous",
    "instantaneous-z-in-words": "мгновенная.*instantaneous",
    "length-classes": "sheet 'Численность'.*Длина, см.*not by age",
    "millions-in-lowestoft-title": 'cn.dat.*millions.*units."cn.dat" = "millions"',
    "se-in-a-survey-name": "'SE survey' was not taken as an index",
    "survey-timing-by-year": "'Winter survey' differs between years",
    "three-kinds-of-catch": "'Любительский лов, т' looks like a second catch",
    "tonnes-in-merged-heading": "sheet 'Улов'.*'Улов, т'.*tonnes",
    "unreported-catch": "'ННН, т' looks like a second catch",
    "year-classes": "sheet 'catch numbers'.*by year class",
    "year-classes-ru": "sheet 'Численность'.*'Поколение'.*by year class",
}


def twins(folder):
    return next(folder.glob("input*")), next(folder.glob("clean*"))


@pytest.mark.parametrize("case", sorted((CASES / "reading/same").iterdir()), ids=lambda p: p.name)
def test_a_layout_gives_its_twins_numbers_and_no_other_warning(case):
    found, clean = map(baranov.check, twins(case))
    assert_same_numbers(found.data, clean.data)
    assert found.warnings == clean.warnings


@pytest.mark.parametrize(
    "case", sorted((CASES / "reading/not-silent").iterdir()), ids=lambda p: p.name
)
def test_what_cannot_be_read_safely_is_named(case):
    given, clean = twins(case)
    if NOT_SILENT[case.name] is None:
        assert_same_numbers(baranov.check(given).data, baranov.check(clean).data)
        return
    try:
        said = "\n".join(baranov.check(given).warnings)
    except InputError as error:
        said = str(error)
    assert re.search(NOT_SILENT[case.name], said), said


@pytest.mark.parametrize("case", sorted((CASES / "index-files").iterdir()), ids=lambda p: p.name)
@pytest.mark.parametrize("entry", [".", "x-INDEX.txt"])
def test_each_listed_file_goes_by_its_type_code(case, entry):
    found = baranov.check(case / entry)
    stock = found.data
    np.testing.assert_array_equal(stock.natural_mortality.values, 0.2)
    assert stock.maturity.values[0, [0, -1]].tolist() == [0.01, 1]
    has_discards = (case / "x-DISNUM.txt").exists()
    first = stock.catch_fleets[0].observations.values[0, 0]
    assert first == pytest.approx(9288.5 if has_discards else 7430.8)
    assert len(stock.surveys) == 2
