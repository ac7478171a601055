from dataclasses import replace

import numpy as np
import pytest

from baranov.api.check import check
from baranov.api.example import example
from baranov.api.inputs import read
from baranov.cli.main import main
from baranov.data.table import AgeTable
from baranov.errors import InputError
from baranov.io.formats.lowestoft.tables import lowestoft_text
from baranov.language import Translator
from baranov.models.sam.simulate import simulated_stock
from tests.files import write_stock

STOCK = simulated_stock(years=10)
CATCH, *SURVEYS = STOCK.fleets


def times(table, factor, where=...):
    values = table.values.copy()
    values[where] *= factor
    return table.with_values(values)


def with_catch(**changes):
    return replace(STOCK, fleets=(replace(CATCH, **changes), *SURVEYS))


def reported(factor):
    total = (CATCH.observations.values * CATCH.catch_weight.values).sum(axis=1, keepdims=True)
    return replace(STOCK, reported_catch=AgeTable(2015, -1, total * factor))


def russian(findings):
    t = Translator("ru")
    for text in (*findings.found, *findings.notices, *findings.warnings):
        t.message(text)
    return not t.missing


def test_sound_data_gets_no_warning():
    findings = check(reported(1.05))
    assert findings.warnings == ()
    assert findings.missing.empty
    assert russian(findings)


@pytest.mark.parametrize(
    ("stock", "warning"),
    [
        (replace(STOCK, stock_weight=times(STOCK.stock_weight, 1000)), "in grams"),
        (replace(STOCK, stock_weight=AgeTable(2015, 1, [np.linspace(5, 14, 10)] * 10)), "in grams"),
        (with_catch(catch_weight=times(CATCH.catch_weight, 0.001)), "in one unit"),
        (with_catch(catch_weight=times(CATCH.catch_weight, 10, (4, 2))), "age 4 jumps in 2019"),
        (with_catch(observations=times(CATCH.observations, 1000, -1)), "'Catch' jumps in 2024"),
        (with_catch(observations=times(CATCH.observations, 0, 3)), "no catch at age in 2018"),
        (
            with_catch(observations=AgeTable(2015, 2, CATCH.observations.values[[*range(9), 8]])),
            "pasted twice",
        ),
        (with_catch(observations=times(CATCH.observations, 1000)), "million tonnes"),
        (reported(1000), "far from the reported catch in 2015-2024, at worst 0.001"),
        (replace(STOCK, natural_mortality=times(STOCK.natural_mortality, 100)), "in percent"),
        (replace(STOCK, maturity=STOCK.maturity.until(2022)), "maturity has gaps in 2023-2024"),
        (replace(STOCK, maturity=AgeTable(2015, 2, STOCK.maturity.values[:, ::-1])), "falls"),
        (replace(STOCK, fleets=(CATCH,)), "no survey"),
    ],
)
def test_likely_mistakes(stock, warning):
    findings = check(stock)
    assert any(warning in text for text in findings.warnings)
    assert russian(findings)


def test_maturity_in_percent_is_converted_with_a_warning(tmp_path):
    write_stock(STOCK, tmp_path)
    (tmp_path / "mo.dat").write_text(lowestoft_text(times(STOCK.maturity, 100), "t"))
    findings = check(tmp_path)
    assert findings.data.maturity.values == pytest.approx(STOCK.maturity.values)
    assert findings.warnings == ("mo.dat: the values are in percent, and were divided by 100",)


def test_the_command_lists_every_missing_cell(tmp_path, capsys):
    values = CATCH.observations.values.copy()
    values[0, 0], values[1:3, 1], values[5, 7:] = 0, -1, np.nan
    write_stock(with_catch(observations=AgeTable(2015, 2, values)), tmp_path)
    assert len(check(tmp_path).missing) == 5
    assert main(["check", tmp_path]) == 0
    out = capsys.readouterr().out
    for part in ("85 of 90 values used", "2015: ages 2", "2016-2017: ages 3", "2020: ages 9-10"):
        assert part in out


def test_faulty_data_or_settings_exit_2(tmp_path, capsys):
    write_stock(STOCK, tmp_path)
    (tmp_path / "model.cfg").write_text("$keyLogFsta\n0 1\n")
    assert main(["check", tmp_path]) == 2
    assert "model.cfg, line 1" in capsys.readouterr().err
    (tmp_path / "nm.dat").write_text("t\n1 5\n2015 2024\n2 10\n3\n0.2x\n")
    assert main(["check", tmp_path]) == 2
    assert "nm.dat, line 6: '0.2x' is not a number" in capsys.readouterr().err


def test_swapped_cohort_tables(tmp_path):
    data = read(example("cohorts", tmp_path))
    (warning,) = check(replace(data, abundance=data.catch, catch=data.abundance)).warnings
    assert "swapped" in warning
    findings = check(replace(data, catch=times(data.catch, 0.001)))
    assert "in one unit" in findings.warnings[0] and russian(findings)


def test_findings_show_in_a_notebook():
    findings = check(replace(STOCK, name="<b>", fleets=(CATCH,)))
    assert repr(findings) == "<Findings for '<b>': 1 warnings, 0 notices, 0 missing>"
    assert "there is no survey" in findings._repr_html_()


@pytest.mark.parametrize(
    ("example_name", "file", "message"),
    [
        ("cod", "cn.dat", "one file of a stock"),
        ("cod", "README.txt", "no header with 'year' or 'age'"),
        ("cod", "absent", "no such file or folder"),
        ("cohorts", "catch.csv", "one table by year and age is not enough"),
        ("templates", "", "no one set of data"),
    ],
)
def test_what_is_no_whole_input_says_what_to_give(tmp_path, example_name, file, message):
    example(example_name, tmp_path)
    with pytest.raises(InputError, match=message):
        read(tmp_path / file)
