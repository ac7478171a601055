"""Stocks as working groups keep them: TAF, FLR's long tables, spare files and totals."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import baranov
from baranov.data.fleet import FleetKind
from baranov.data.result import flat
from baranov.errors import InputError
from baranov.io.formats.admb import read_admb
from baranov.io.formats.lowestoft.tables import lowestoft_text
from baranov.io.readers.settings import settings_file
from baranov.models.sam.cfg_reader import read_cfg
from baranov.models.sam.simulate import simulated_stock
from tests.files import write_stock

STOCK = simulated_stock().peel(32)
CATCH = STOCK.catch_fleets[0]
TABLES = {
    ("catage", "catch.n"): CATCH.observations,
    ("wcatch", "catch.wt"): CATCH.catch_weight,
    ("wstock", "stock.wt"): STOCK.stock_weight,
    ("maturity", "mat"): STOCK.maturity,
    ("natmort", "m"): STOCK.natural_mortality,
}
WITHOUT_SURVEYS = replace(STOCK, fleets=(CATCH,))


def same(found, stock=STOCK):
    return replace(found.data, name=stock.name) == stock


def scaled(table, factor):
    return table.with_values(table.values * factor)


def test_a_taf_repository_is_read_from_its_root(tmp_path, write):
    write_stock(STOCK, tmp_path / "boot/initial/data")
    cfg = write("$corFlag\n1\n", "boot/initial/data/config/final.cfg")
    found = baranov.check(tmp_path)
    assert same(found)
    assert "scripts" in found.warnings[0]
    assert settings_file(tmp_path, "sam", "model.cfg") == cfg


def test_a_configuration_that_is_not_taken_is_a_warning(tmp_path, write):
    write_stock(STOCK, tmp_path)
    write("# Min age\n1\n", "old.cfg")
    own = write("$corFlag\n1\n", "modelConf.cfg")
    assert settings_file(tmp_path, "sam", "model.cfg") == own
    toml = write("[sam]\nseed = 2\n", "settings.toml")
    assert "modelConf.cfg: this configuration is not" in "".join(baranov.check(tmp_path).warnings)
    toml.unlink()
    write("$corFlag\n2\n", "model.cfg")
    warnings = "\n".join(baranov.check(tmp_path).warnings)
    assert "modelConf.cfg: this configuration is not" in warnings
    assert "old.cfg: this looks like a configuration" in warnings


def test_tafs_tables(tmp_path, write):
    for (name, _), table in TABLES.items():
        write(flat(table).rename(columns={"year": "Year"}).to_csv(index=False), f"data/{name}.csv")
    write(flat(CATCH.observations).to_csv(index=False), "data/catage_full.csv")
    write(flat(scaled(CATCH.observations, 0.01)).to_csv(index=False), "data/smh.csv")
    found = baranov.check(tmp_path)
    assert same(found, WITHOUT_SURVEYS)
    assert 'roles."smh.csv" = "surveys"' in found.warnings[0]
    write('[inputs]\nroles."smh.csv" = "surveys"\n', "settings.toml")
    with pytest.raises(InputError, match=r'timing."smh" = \['):
        baranov.check(tmp_path)
    write('[inputs]\nroles."smh.csv" = "surveys"\ntiming.smh = [0.7, 0.8]', "settings.toml")
    (survey,) = baranov.check(tmp_path).data.surveys
    assert (survey.name, survey.timing, survey.ages) == ("smh", (0.7, 0.8), CATCH.ages)


def test_a_whole_flstock_as_one_long_table(write):
    slots = {slot: table for (_, slot), table in TABLES.items()}
    slots |= {slot: scaled(CATCH.observations, np.nan) for slot in ("discards.n", "stock.n")}
    frames = [
        flat(table).melt("year", var_name="age", value_name="data").assign(slot=slot)
        for slot, table in slots.items()
    ]
    total = {"year": STOCK.years, "age": "all", "data": STOCK.catch_in_weight(STOCK.years)}
    long = pd.concat([*frames, pd.DataFrame(total).assign(slot="catch")])
    long = long.assign(unit="unique", season="all", area="unique", iter=1)
    columns = ["slot", "age", "year", "unit", "season", "area", "iter", "data"]
    found = baranov.check(write(long[columns].to_csv(index=False, na_rep="NA")))
    assert replace(found.data, name=STOCK.name, reported_catch=None) == WITHOUT_SURVEYS
    np.testing.assert_allclose(found.totals["reported_catch"], total["data"])


def test_one_value_may_stand_in_the_settings(tmp_path, write):
    write_stock(STOCK, tmp_path)
    (tmp_path / "nm.dat").unlink()
    write("[inputs]\nnatural_mortality = 0.2\n", "settings.toml")
    assert same(baranov.check(tmp_path))


def test_landed_numbers_in_the_file_of_shares(tmp_path, write):
    write_stock(STOCK, tmp_path)
    write(lowestoft_text(scaled(CATCH.observations, 0.75), "Landings"), "lf.dat")
    np.testing.assert_allclose(baranov.read_stock(tmp_path).fleets[0].landed_fraction.values, 0.75)


def test_an_index_of_spawning_biomass_is_named_and_can_be_used(tmp_path, write):
    write_stock(STOCK, tmp_path)
    write("Acoustic\n1 3 2\n'YEAR' 'VPA' 'SSB'\n1988 1 47.5\n1989 1 -1\n1990 1 76\n", "ssb.txt")
    assert baranov.check(tmp_path).warnings[0].startswith("ssb.txt: this looks like data")
    write('[inputs]\nroles."ssb.txt" = "surveys"\n', "settings.toml")
    stock = baranov.read_stock(tmp_path)
    assert len(stock.surveys) == len(STOCK.surveys) + 1
    np.testing.assert_array_equal(stock.fleet("SSB").observations.values.T, [[47.5, np.nan, 76]])


def test_a_total_checks_the_fleets_and_is_their_sum_before_they_start(tmp_path, write):
    write_stock(STOCK, tmp_path)
    half = replace(CATCH.observations, first_year=1987, values=CATCH.observations.values[2:] / 2)
    write(lowestoft_text(half, "A"), "cn_A.dat")
    write(lowestoft_text(half, "B"), "cn_B.dat")
    found = baranov.check(tmp_path)
    total = found.data.fleet("A+B")
    assert (total.kind, total.observations) == (FleetKind.SUM, CATCH.observations.until(1986))
    assert not any("total" in text for text in found.warnings)
    write(lowestoft_text(scaled(half, 1.3), "B"), "cn_B.dat")
    assert "do not add up to this total in 1987-1992" in baranov.check(tmp_path).warnings[0]
    write(lowestoft_text(scaled(half, 3), "B"), "cn_B.dat")
    with pytest.raises(InputError, match="is the whole catch"):
        baranov.check(tmp_path)


def test_component_surveys_from_a_long_table(tmp_path, write):
    write_stock(STOCK, tmp_path)
    write("Year Unit Area L\n88 B2 N 5\n88 B1 N 4\n88 C1 S 7\n89 B1 N 6\n89 C1 S 8\n", "lai.txt")
    roles = '"lai.txt" = "surveys", Area = "survey", Unit = "period"'
    write(f'[inputs]\nroles = {{ {roles} }}\ncomponents = ["S", "N"]', "settings.toml")
    south, north = baranov.read_stock(tmp_path).fleets[-2:]
    assert (south.name, north.kind, north.years) == ("S", FleetKind.COMPONENT, range(1988, 1990))
    np.testing.assert_array_equal(north.observations.values, [[4, 5], [6, np.nan]])


def test_an_index_may_list_an_absent_file_of_f(tmp_path, write):
    write_stock(STOCK, tmp_path / "files")
    names = ["****", "cn.dat", "cw.dat", "sw.dat", "nm.dat", "mo.dat", "****", "****"]
    lines = [name if name == "****" else f"files/{name}" for name in (*names, "x-F.txt")]
    found = baranov.check(write("\n".join(["t", "1", *lines]), "index.txt"))
    assert same(found, WITHOUT_SURVEYS)
    assert any("'x-F.txt' is not found, and is not needed" in text for text in found.notices)


def test_part_of_a_fleet_can_be_chosen_and_its_zeros_replaced(tmp_path, write):
    whole = simulated_stock()
    write_stock(whole, tmp_path)
    values = whole.fleets[0].observations.values.copy()
    values[3, [0, -1]] = 0
    write(lowestoft_text(whole.fleets[0].observations.with_values(values), "t"), "cn.dat")
    use = 'use."Winter survey" = { years = [2010, 2030], ages = [3, 5] }\nuse.Catch.ages = [3, 10]'
    write(f"[inputs]\n{use}\nzero_as.Catch = 0.5", "settings.toml")
    stock = baranov.read_stock(tmp_path)
    survey, catch = stock.surveys[0].observations, stock.fleets[0].observations
    assert (survey.years, survey.ages) == (range(2010, 2025), range(3, 6))
    expected = whole.surveys[0].observations.at(survey.years, survey.ages)
    np.testing.assert_array_equal(survey.values, expected)
    assert np.isnan(catch.values[:, 0]).all() and catch.values[3, -1] == 0.5


def test_a_younger_plus_group_keeps_the_catch_in_numbers_and_in_weight(tmp_path, write):
    write_stock(STOCK, tmp_path)
    write("[inputs]\nplus_group = 7\n", "settings.toml")
    stock = baranov.read_stock(tmp_path)
    pooled = stock.fleets[0].observations.values
    assert stock.ages == stock.maturity.ages == range(2, 8)
    np.testing.assert_allclose(pooled.sum(axis=1), CATCH.observations.values.sum(axis=1))
    np.testing.assert_allclose(
        stock.catch_in_weight(stock.years), STOCK.catch_in_weight(STOCK.years)
    )
    np.testing.assert_allclose(stock.natural_mortality.values, 0.2)


def test_a_configuration_for_ad_model_builder(tmp_path, write):
    write_stock(WITHOUT_SURVEYS, tmp_path)
    rows = "2|5|1|1 2 3 3|2|0 0 0 0|0 0 0 0|1 1 1 1|1 2 2 2|1 2 2 2|1|0|3 4"
    cfg = write("# Min age\n" + rows.replace("|", "\n"), "config/model.cfg")
    stock = baranov.read_stock(tmp_path)
    assert stock.ages == range(2, 6) and "plus_group = 10" in stock.origin.notices[-1]
    blocks = read_admb(cfg)
    assert (blocks["keyLogFsta"], blocks["keyLogFpar"]) == ([[0, 1, 2, 2]], [[-1] * 4])
    assert (blocks["stockRecruitmentModelCode"], blocks["fbarRange"]) == ([[1]], [[3, 4]])
    assert read_cfg(cfg, stock).recruitment == "ricker"


@pytest.mark.parametrize("name", ["all", "gesamt"])
def test_a_total_under_a_fleets_name_is_not_counted_twice_in_silence(tmp_path, write, name):
    write_stock(STOCK, tmp_path)
    (tmp_path / "cn.dat").rename(tmp_path / f"cn_{name}.dat")
    for fleet, share in (("A", 0.3), ("B", 0.7)):
        write(lowestoft_text(scaled(CATCH.observations, share), fleet), f"cn_{fleet}.dat")
    found = baranov.check(tmp_path)
    if name == "all":
        assert [fleet.name for fleet in found.data.catch_fleets] == ["A", "B"]
    else:
        assert "'gesamt' is the sum of the other fleets" in found.warnings[0]


def test_one_file_may_serve_as_two_parts(tmp_path, write):
    write_stock(STOCK, tmp_path)
    write('[inputs]\nstock_weight = "cw.dat"\n', "settings.toml")
    stock = baranov.read_stock(tmp_path)
    assert stock.stock_weight == stock.fleets[0].catch_weight == CATCH.catch_weight
