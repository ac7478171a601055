"""N and F as tables beside the biology."""

import pandas as pd
import pytest

import baranov
from baranov.api.imported import as_assessment
from baranov.errors import InputError
from baranov.models.sam.simulate import simulated_stock

STOCK = simulated_stock(years=12)
AGREED = {"simulations": 0, "points": {"fmsy": 0.3, "blim": 1e5, "btrigger": 2e5}}
SETTINGS = "[imported]\nfbar_ages = [4, 7]\n"


@pytest.fixture(scope="module")
def fit():
    return baranov.xsa(STOCK, fbar_ages=(4, 7))


@pytest.fixture
def tables(fit):
    given = {
        "stock_numbers": fit.by_age("numbers"),
        "fishing_mortality": fit.by_age("fishing_mortality"),
        "catch_numbers": STOCK.fleets[0].observations,
        "catch_weight": STOCK.fleets[0].catch_weight,
        **{key: getattr(STOCK, key) for key in ("stock_weight", "maturity", "natural_mortality")},
    }
    return {name: table.to_frame() for name, table in given.items()}


def folder(path, tables, settings=SETTINGS):
    for name, frame in tables.items():
        frame.to_csv(path / f"{name}.csv")
    (path / "settings.toml").write_text(settings)
    return path


def tac(source):
    return baranov.advise(source, AGREED).values["advice"]["tac"]


@pytest.mark.parametrize("with_catch", [True, False])
def test_a_folder_gives_the_tac_of_the_fit_that_it_came_from(fit, tables, tmp_path, with_catch):
    if not with_catch:
        del tables["catch_numbers"]
    assert tac(folder(tmp_path, tables)) == pytest.approx(tac(fit))
    assert not as_assessment(tmp_path).warnings


def test_a_russian_workbook_in_millions(fit, tables, tmp_path):
    tables["Численность запаса, млн экз."] = tables.pop("stock_numbers") / 1000
    tables["Промысловая смертность"] = tables.pop("fishing_mortality")
    with pd.ExcelWriter(tmp_path / "cod.xlsx", engine="xlsxwriter") as book:
        for name, frame in tables.items():
            frame.to_excel(book, sheet_name=name)
    assert [own.code for own in as_assessment(tmp_path / "cod.xlsx").warnings] == [
        "imported-fbar-guessed"
    ]
    assert tac(folder(tmp_path, {}) / "cod.xlsx") == pytest.approx(tac(fit))


def test_the_f_of_one_fleet_is_not_taken_for_the_total_in_silence(tables, tmp_path):
    f = tables.pop("fishing_mortality")
    tables |= {"fishing_mortality_trawl": 0.1 * f, "fishing_mortality_nets": 0.9 * f}
    warnings = as_assessment(folder(tmp_path, tables)).warnings
    assert any("F must be the total over all fleets" in own for own in warnings)


def test_a_declared_closure_is_kept_and_status_quo_is_no_fishing(tables, tmp_path):
    for name in ("fishing_mortality", "catch_numbers"):
        tables[name].loc[2024] = 0
    closed = SETTINGS + "[inputs]\nclosed = { Catch = [2024] }"
    advice = baranov.advise(folder(tmp_path, tables, closed), AGREED).values["advice"]
    assert (advice["year"], advice["status_quo_f"]) == (2026, 0)


def test_a_missing_table_is_named_and_plain_data_is_no_assessment(tables, tmp_path):
    del tables["fishing_mortality"]
    with pytest.raises(InputError, match="fishing_mortality"):
        baranov.advise(folder(tmp_path, tables))
    (tmp_path / "stock_numbers.csv").unlink()
    with pytest.raises(InputError, match="result"):
        baranov.advise(tmp_path)
