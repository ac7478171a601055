"""The user's own rows of the scenario table, and the sheet's layout."""

from dataclasses import replace

import pytest

import baranov
from baranov import AgeTable, InputError
from baranov.language import Translator
from baranov.report.blocks import Table
from baranov.report.contents import contents_of


def rows(result, **scenarios):
    return baranov.advise(result, scenarios=scenarios).advice.scenarios.set_index("key")


def test_rows_are_added_dropped_and_renamed(assessed):
    grid = {"from": 0.1, "to": 0.3, "by": 0.1}
    added = {"f": grid, "catch": "50 kt", "next_ssb": [90_000, "bpa"], "tac_change": -12.5}
    table = rows(assessed(0), drop="usual", rename={"f=0.2": "=Plan"}, **added)
    assert list(table.index[:5]) == ["advice", "f=0.1", "f=0.2", "f=0.3", "catch=50000"]
    assert table["basis"]["f=0.2"] == "=Plan" and table["reached"].all()
    assert table["next_biomass"].iloc[-2:].tolist() == pytest.approx([90_000, 70_000])
    assert table["tac_change"]["tac_change=-12.5"] == pytest.approx(-12.5)


def test_a_row_on_an_estimated_point_is_marked(assessed):
    table = assessed(0).advice.scenarios.set_index("key")
    assert table["estimated"]["flim"] and not table["estimated"][["advice", "fmsy", "blim"]].any()
    shown = {t.name: t for t in contents_of(assessed(0), Translator()).all(Table)}
    assert "F = Flim †" in list(shown["scenarios"].frame["Basis"])
    oldest = assessed(0).data.ages[-1]
    assert shown["numbers"].frame.columns[-1] == f"{oldest}+"
    assert "Observed catch (t)" in shown["summary"].frame


def test_autumn_spawners_and_discards(stock, agreed):
    def everywhere(value):
        return AgeTable.full(stock.years, stock.ages, value)

    fleet = replace(stock.fleets[0], prop_f=everywhere(0.6), landed_fraction=everywhere(0.75))
    fit = baranov.advise(baranov.xsa(replace(stock, fleets=(fleet, *stock.fleets[1:]))), agreed)
    at_fmsy = fit.advice.scenarios.set_index("key").loc["fmsy"]
    assert (at_fmsy["f_landings"], at_fmsy["f_discards"]) == pytest.approx((0.225, 0.075))
    row = rows(fit, drop="usual", ssb=at_fmsy["biomass"]).iloc[1]
    assert row["f"] == pytest.approx(0.3, rel=1e-5)


def test_no_catch_moves_the_ssb_of_1_january(assessed):
    assert not rows(assessed(0), drop="usual", ssb="blim")["reached"]["ssb=blim"]


@pytest.mark.parametrize(
    ("scenarios", "message"),
    [
        ({"drop": ["fmys"]}, "no scenario has the key 'fmys'"),
        ({"drop": ["advice"]}, "cannot be dropped"),
        ({"f": {"from": 0, "to": 1, "by": 1e-9}}, "at most 200"),
        ({"advice_change": 10}, "nothing to change from"),
    ],
)
def test_a_faulty_row_is_named(assessed, scenarios, message):
    with pytest.raises(InputError, match=message):
        rows(assessed(0), **scenarios)
