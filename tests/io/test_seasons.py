"""Periods of a season that are written as dates."""

from datetime import date, timedelta

import pytest

import baranov

WEEKS = [date(2023, 12, 4) + timedelta(weeks=n) for n in range(8)]
CATCH = [80.0, 70, 60, 50, 40, 30, 20, 10]


def table(form, head="year,date", year="2023,", days=WEEKS):
    rows = [f"{year}{day:{form}},{catch},5" for day, catch in zip(days, CATCH, strict=False)]
    return "\n".join([f"{head},catch,effort", *rows[1::2], *rows[::2]])


@pytest.mark.parametrize("head", ["year,date", "year,week", "Год,Дата"])
@pytest.mark.parametrize("form", ["%Y-%m-%d", "%d.%m.%Y", "%d/%m/%Y", "%m/%d/%Y", "%d %b %Y"])
def test_dates_give_the_order_and_count_on_over_the_new_year(write, head, form):
    data = baranov.check(write(table(form, head))).data
    assert (data.catch.tolist(), set(data.year)) == (CATCH, {2023})
    assert data.period == tuple(range(338, 338 + 56, 7))


@pytest.mark.parametrize(("weeks", "years"), [(4, {2023}), (8, {2023, 2024})])
def test_without_years_a_season_that_is_cut_in_two_is_pointed_out(write, weeks, years):
    found = baranov.check(write(table("%Y-%m-%d", "date", "", WEEKS[:weeks])))
    assert set(found.data.year) == years
    assert any("New Year" in warning for warning in found.warnings) == (len(years) > 1)


def test_a_date_that_may_be_either_of_two_is_refused(write):
    days = [date(2023, 3, day) for day in range(1, 9)]
    with pytest.raises(baranov.InputError, match=r"line 2: '02/03/2023' .* either of two"):
        baranov.check(write(table("%d/%m/%Y", days=days)))
