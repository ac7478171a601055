import numpy as np
import pytest

from baranov.data.fleet import FleetKind
from baranov.errors import InputError
from baranov.io.formats.lowestoft.lines import File
from baranov.io.formats.lowestoft.surveys import surveys_in


def survey(name="A", rows="2 10 0\n1 -1 3\n", timing="0.25 0.5", ages="1 2"):
    return f"{name}\n2001 2002\n1 1 {timing}\n{ages}\n{rows}"


def read(write, log, *surveys, count=None):
    path = write(f"Title\n{count or 100 + len(surveys)}\n" + "".join(surveys))
    return surveys_in(File.read(path, log))


def test_values_are_divided_by_effort_and_zeros_are_kept(write, log):
    (fleet,) = read(write, log, survey(timing="0,250 0,5"))
    np.testing.assert_equal(fleet.observations.values, [[5, 0], [np.nan, 3]])
    assert (fleet.timing, fleet.kind, log.notices) == ((0.25, 0.5), FleetKind.SURVEY, [])


@pytest.mark.parametrize("effort", ["0", "-1", "NA"])
def test_a_year_without_effort_is_missing_and_stays_in_range(write, log, effort):
    (fleet,) = read(write, log, survey(rows=f"{effort} -1 4\n1 2 3\n"))
    np.testing.assert_equal(fleet.observations.values, [[np.nan, np.nan], [2, 3]])
    assert "no effort in 2001" in log.notices[0]


@pytest.mark.parametrize(
    "name", ["3N spring", "2010", "1 2 3", "Съёмка", "NA", "#2", "=1+1", "a; b"]
)
def test_any_name_in_any_place(write, log, name):
    fleets = read(write, log, survey(name), survey("B"), survey(name))
    assert [fleet.name for fleet in fleets] == [name, "B", name]


def test_a_file_that_went_through_a_spreadsheet(write, log):
    rows = [["Winter\u00a0survey"], ["2\u00a0001", "2.002E+03"], [1, 1, 0.25, 0.5], [1, "2E+00"]]
    rows += [[2, 10, 0], [1, -1, 3]]
    text = "".join("\t".join(f'"{c}"' for c in [*row, "", "", ""][:4]) + "\n" for row in rows)
    assert read(write, log, text) == read(write, log, survey("Winter survey"))


def test_biomass_one_age_remarks_and_a_wrong_count(write, log):
    biomass = survey("B", "1 5\n1 6\n", ages="-1 -1")
    young = survey("R", "1 5 9\n1 6 9\nUpdated in 2003\n", ages="0 0")
    fleets = read(write, log, biomass, "# a remark\n", young, count=666)
    assert [(f.kind, f.ages) for f in fleets] == [("biomass", range(-1, 0)), ("survey", range(1))]
    assert any("666" in notice for notice in log.notices)


@pytest.mark.parametrize(
    ("first", "message"),
    [
        (survey(rows="1 2 3\n"), "only 1 of the 2 rows needed for the years 2001-2002"),
        (survey(rows="1 2 3\n" * 3), "line 9: there are more than the 2 rows"),
        (survey(rows="2 3\n2 3\n"), "line 7: this row has 2 values and needs 3"),
        (survey(timing="3 4"), "line 5: two codes and the survey's start and end"),
        (survey(timing="0.5"), "line 5: two codes"),
        (survey() + survey("C", timing=""), "line 11: two codes"),
        (survey() + survey("C").replace("2001 2002", "2001-2002"), "line 10: the first and last"),
        (survey(ages="-1 0"), "line 3.*biomass"),
    ],
)
def test_a_faulty_survey_is_never_passed_over(write, log, first, message):
    with pytest.raises(InputError, match=message):
        read(write, log, first, survey("B"))
