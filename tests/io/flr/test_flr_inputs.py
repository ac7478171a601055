from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import baranov
from baranov.api.inputs import read
from baranov.data.table import AgeTable
from baranov.errors import InputError
from baranov.io.readers.stock.write import stock_files
from baranov.models.sam.simulate import simulated_stock
from tests.r_objects import R, fl_index, fl_indices, fl_stock, named, quant, save, save_rds

CLEAN = simulated_stock(years=15)
CATCH, WINTER, AUTUMN = CLEAN.fleets
STOCK = fl_stock(CLEAN)
INDICES = fl_indices({"Winter": fl_index(WINTER), "Autumn": fl_index(AUTUMN)})
NA = np.nan
CONTROL = R(
    None,
    {
        "range": named(min=2, max=10, minfbar=5, maxfbar=8),
        # Autumn comes first here, and last in the indices.
        "fleets": R(np.array([0.0, 2, 2]), {"names": ["catch unique", "Autumn", "Winter"]}),
        "plus.group": np.array([1.0]),
        "catchabilities": np.array(
            [[NA] * 9, [NA, 0, 0, 1, 1, 1, NA, NA, NA], [2, 3, 4, 4, 4, 4, 4, NA, NA]]
        ),
        "cor.F": np.array([0.0]),
        "likFlag": ["LN"] * 3,
        "scaleYears": np.array([NA]),
        "timeout": np.array([3600.0]),
        "class": "FLSAM.control",
    },
)


def said(stock):
    return {own.arguments.get("message", own).code: own for own in stock.origin.notices}


def observations(stock):
    return [(fleet.observations, fleet.timing) for fleet in stock.fleets]


def test_objects_that_flcore_saved_are_read():
    stock = baranov.read_stock(Path(__file__).parents[1] / "fixtures" / "flr.RData")
    catch, summer, eggs = stock.fleets
    assert (stock.name, stock.fbar_ages) == ("Made-up dab", (2, 3))
    assert (summer.ages, summer.timing, eggs.kind) == (range(1, 4), (0.4, 0.6), "biomass")
    assert catch.landed_fraction.values[0] == pytest.approx([0.2, 0.7, 1, 1])
    assert catch.discard_weight.values[0] == pytest.approx([0.08, 0.15, 0.3, 0.5])
    assert (catch.prop_f.values[0, 0], stock.prop_m.values[0, 0]) == (0.2, 0.3)
    assert "stock.n, harvest" in said(stock)["flr-slots-left-out"]
    read = {own.sheet: own for own in stock.origin.readings}
    assert (read["stk@catch.n"].written, read["stk@catch.n"].factor) == ("10^6", 1000)
    assert (read["stk@stock.wt"].values[0], read["idx$Summer"].ages) == (0.07, "1-3")
    assert "expected" in said(stock)["r-objects-left-out"]
    assert said(stock)["index-taken-as-ssb"].severity == "warning"


def test_a_workspace_a_list_a_folder_and_each_file_in_it_give_the_same_stock(tmp_path):
    folder, others = tmp_path / "one", tmp_path / "many"
    folder.mkdir(), others.mkdir()
    save_rds(folder / "a.rds", STOCK), save_rds(folder / "b.rds", INDICES)
    (tmp_path / "input.toml").write_text('[inputs]\nstock = "one/a.rds"\nsurveys = "one/b.rds"')
    save(others / "had_stk.RData", had=STOCK)
    save(others / "had_idx.RData", had_idx=fl_indices({"Spring": fl_index(WINTER)}))
    sources = [
        save(tmp_path / "all.RData", cod=STOCK, tun=INDICES),
        save_rds(tmp_path / "list.rds", {"stk": STOCK, "idx": INDICES}),
        folder,
        tmp_path / "input.toml",
        save(others / "cod_stk.RData", cod_stk=STOCK),
        save(others / "cod_idx.RData", cod_idx=INDICES),
    ]
    for source in sources:
        stock = baranov.read_stock(source)
        assert observations(stock) == observations(CLEAN), source
        assert (stock.maturity, stock.fleet_names[1:]) == (CLEAN.maturity, ("Winter", "Autumn"))
        assert all(own.severity == "note" for own in stock.origin.notices)
    with pytest.raises(InputError, match="several objects of the class FLStock: cod_stk, had"):
        baranov.read_stock(others)


def test_no_file_of_indices_beside_the_stock_is_passed_over_in_silence(tmp_path):
    save(tmp_path / "cod.index.RData", one=fl_index(WINTER))
    save(tmp_path / "codIndices.RData", both=INDICES)
    stock = baranov.read_stock(save(tmp_path / "cod.RData", cod=STOCK))
    assert observations(stock) == observations(CLEAN)
    assert said(stock)["flr-index-apart"].severity == "warning"


def test_other_r_files_neither_make_a_folder_a_stock_nor_stop_one(tmp_path):
    save(tmp_path / "plots.RData", colours=["red"])
    (tmp_path / "broken.rds").write_bytes(b"\x1f\x8b...")
    rows = "".join(f"{2000 + n},{100 + n * n},{50 - n}\n" for n in range(12))
    (tmp_path / "catch.csv").write_text("year,catch,cpue\n" + rows)
    assert isinstance(read(tmp_path), baranov.CatchSeries)
    save(tmp_path / "cod.RData", cod=STOCK, tun=INDICES)
    assert "broken.rds: not read" in said(baranov.read_stock(tmp_path))["r-file-passed-over"]


def test_the_control_becomes_settings_by_fleet_name_and_rs_likelihood_is_checked(tmp_path):
    path = save(tmp_path / "cod.RData", cod=STOCK, tun=INDICES, ctrl=CONTROL)
    fit = baranov.sam(path, intervals=False)
    by_hand = {
        "Catch": {"f_correlation": "independent"},
        WINTER.name: {"catchability": [2, 3, "4-8"]},
        AUTUMN.name: {"catchability": ["3-4", "5-7"]},
    }
    nll = baranov.sam(CLEAN, fleets=by_hand, intervals=False).values["nll"]
    assert fit.values["nll"] == pytest.approx(nll) and fit.values["fbar_ages"] == [5, 8]
    for reached, differs in ((nll, False), (nll - 3, True)):
        flsam = R(None, {"control": CONTROL, "nlogl": np.array([reached]), "class": "FLSAM"})
        fit = baranov.sam(save(path, cod=STOCK, tun=INDICES, fit=flsam), intervals=False)
        assert ("r-likelihood-differs" in [own.code for own in fit.warnings]) == differs


def test_the_control_is_found_in_a_folder_and_through_a_toml_input(tmp_path):
    folder = tmp_path / "cod"
    folder.mkdir()
    for name, value in {"stk": STOCK, "idx": INDICES, "ctrl": CONTROL}.items():
        save_rds(folder / f"{name}.rds", value)
    toml = tmp_path / "input.toml"
    toml.write_text('[inputs]\nstock = "cod/stk.rds"\n')
    for source in (folder, folder / "stk.rds", toml):
        assert baranov.sam_settings(source).fbar_ages == (5, 8)
    toml.write_text('[inputs]\nstock = "cod/stk.rds"\n[sam]\nrecruitment = "ricker"\n')
    assert baranov.sam(toml, intervals=False).values["fbar_ages"] == [4, 7]
    (folder / "sam.toml").write_text('recruitment = "ricker"')
    assert "sam.toml: its settings" in " ".join(baranov.sam(folder, intervals=False).warnings)


def test_the_stocks_mean_ages_hold_in_every_model_and_xsa_takes_its_own_control(tmp_path):
    slots = {"qage": 6.0, "fse": 1.5, "shk.n": 0.0, "vpa": 0.0, "window": 100.0, "maxit": 30.0}
    control = R(None, slots | {"class": "FLXSA.control"})
    path = save(tmp_path / "cod.RData", cod=STOCK, tun=INDICES, ctrl=control)
    fit = baranov.xsa(path)
    assert fit.summary.equals(baranov.xsa(CLEAN, qage=6, fse=1.5, shk_n=False, fbar="4-7").summary)
    with pytest.raises(InputError, match="vpa = 1"):
        baranov.xsa(save(path, cod=STOCK, tun=INDICES, ctrl=control | {"vpa": 1.0}))


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"obs.weight": np.ones((3, 9))}, "ctrl@obs.weight is set"),
        ({"fleets": named(catch=0, Spring=2)}, "for the fleets catch, Spring"),
        ({"srr": np.array([90.0])}, "stockRecruitmentModelCode"),
    ],
)
def test_a_control_that_cannot_be_followed_is_refused(tmp_path, changes, cause):
    with pytest.raises(InputError, match=cause):
        baranov.sam(save(tmp_path / "cod.RData", cod=STOCK, tun=INDICES, ctrl=CONTROL | changes))


def test_index_variances_are_weights_only_for_flsam(tmp_path):
    weights = WINTER.observations.with_values(np.arange(84.0).reshape(12, 7) + 1)
    index = fl_index(WINTER) | {"index.var": quant(weights)}
    stock = baranov.read_stock(save(tmp_path / "a.RData", s=STOCK, i=index, ctrl=CONTROL))
    assert stock.fleets[1].weights == weights
    stock = baranov.read_stock(save(tmp_path / "b.RData", s=STOCK, i=index))
    assert stock.fleets[1].weights is None and "flr-variances-unused" in said(stock)


def test_each_kind_of_index_and_what_is_left_out_of_them(tmp_path):
    table = WINTER.observations
    effort = AgeTable.full(table.years, range(-1, 0), 4.0)
    nothing = quant(table.with_values(table.values * NA))
    indices = {
        "trawlers": fl_index(WINTER)
        | {"index": nothing, "catch.n": quant(table), "effort": quant(effort)},
        "larvae": fl_index(AUTUMN, "partial"),
        "empty": fl_index(WINTER) | {"index": nothing},
        "long": fl_index(WINTER) | {"index": quant(replace(table, first_year=2005))},
        "late": fl_index(AUTUMN) | {"index": quant(replace(table, first_year=2014))},
        "untimed": fl_index(AUTUMN) | {"range": named(startf=NA, endf=NA)},
    }
    stock = baranov.read_stock(save(tmp_path / "cod.RData", s=STOCK, i=fl_indices(indices)))
    assert stock.fleet("trawlers").observations.values == pytest.approx(table.values / 4)
    assert (stock.fleet("larvae").kind, stock.fleet("larvae").ages) == ("component", range(5))
    assert (stock.fleet("long").years[0], stock.maturity.years[-1]) == (2010, 2025)
    warned = {code for code, own in said(stock).items() if own.severity == "warning"}
    assert warned == {"flr-index-empty", "flr-index-early", "flr-index-untimed", "biology-carried"}


def test_areas_are_fleets_and_their_sum_covers_the_years_before(tmp_path):
    def years(span):
        tables = {key: own for key, own in vars(CLEAN).items() if isinstance(own, AgeTable)}
        cut = {key: AgeTable(span[0], 2, own.at(span, own.ages)) for key, own in tables.items()}
        return fl_stock(replace(CLEAN, **cut))

    late = AgeTable(2015, 2, CATCH.observations.values[5:])
    by_area = years(range(2015, 2025)) | {"catch.n": quant(late, parts={"A": 0.25, "B": 0.75})}
    stocks = R({"residual": by_area, "sum": years(range(2010, 2015))}, {"class": "FLStocks"})
    stock = baranov.read_stock(save(tmp_path / "cod.RData", cod=stocks, tun=INDICES))
    assert stock.fleet_names == ("A", "B", "Winter", "Autumn", "A+B")
    assert stock.fleet("B").observations.values == pytest.approx(0.75 * late.values)
    assert stock.fleet("A+B").observations == CATCH.observations.until(2014)
    assert (stock.maturity, stock.fleet("A").catch_weight) == (CLEAN.maturity, CATCH.catch_weight)


def test_landings_keep_their_weight_where_discards_were_not_filled_in(tmp_path):
    catch, weight = CATCH.observations, CATCH.catch_weight
    parts = {
        "landings.n": quant(catch.with_values(0.8 * catch.values)),
        "landings.wt": quant(weight.with_values(1.1 * weight.values)),
        "discards.n": quant(catch.with_values(0.1 * catch.values)),
        "discards.wt": quant(weight),
    }
    stock = baranov.read_stock(save(tmp_path / "cod.RData", s=STOCK | parts, i=INDICES))
    assert stock.fleets[0].landed_fraction.values == pytest.approx(0.8)
    assert stock.fleets[0].discard_weight.values == pytest.approx(0.6 * weight.values)
    assert "flr-parts-differ" in said(stock)


def test_of_several_stocks_the_one_named_like_the_indices_is_taken_with_a_warning(tmp_path):
    objects = {"cod.orig": STOCK | {"name": "Old"}, "cod": STOCK, "cod.tun": INDICES}
    stock = baranov.read_stock(save(tmp_path / "cod.RData", **objects))
    assert stock.name == CLEAN.name and said(stock)["flr-one-chosen"].severity == "warning"
    assert "cod.orig (FLStock)" in said(stock)["r-objects-left-out"]
    (tmp_path / "settings.toml").write_text(
        '[inputs]\nroles = { "cod.orig" = "use", Autumn = "ignore" }\ntiming.Winter = [0, 0.5]'
    )
    stock = baranov.read_stock(tmp_path / "cod.RData")
    assert (stock.name, stock.index_names, stock.fleets[1].timing) == ("Old", ("Winter",), (0, 0.5))
    assert "flr-one-chosen" not in said(stock)


@pytest.mark.parametrize("stated", ["", 'stock = "stock.RData"\nsurveys = "fleet_2016.txt"'])
def test_an_flstock_takes_its_surveys_from_a_lowestoft_file(tmp_path, stated):
    save(tmp_path / "stock.RData", stock=STOCK)
    (tmp_path / "fleet_2016.txt").write_bytes(stock_files(CLEAN)["survey.dat"])
    (tmp_path / "settings.toml").write_text(f"[inputs]\n{stated}")
    stock = baranov.read_stock(tmp_path)
    assert observations(stock)[1:] == observations(CLEAN)[1:]
    assert ("surveys-from-this-file" in said(stock)) == (not stated)
