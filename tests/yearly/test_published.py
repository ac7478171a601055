"""Two real stocks from one year to the next, against what their working groups published."""

import numpy as np
import pandas as pd
import pytest

import baranov
from baranov.diagnostics.settings import NOTHING

LONG_RUN = {"runs": 1, "curves": ["hockey-stick"], "f_values": [0.3 * i for i in range(10)]}
QUICK = {"long_run": LONG_RUN, "plausible_range": False}
GROUP_ROWS = {
    "drop": ["tac_change"],
    "rename": {"advice": "Long-term management strategy (F=FMSY)"},
    "catch_change": [0, -20, 25],
    "advice_change": [-20, 25],
    "f": [0.05, 0.1, {"from": 0.15, "to": 0.35, "by": 0.01}, 0.45, 0.5],
}


@pytest.fixture(scope="module")
def whiting(reference):
    return reference / "yearly" / "blue-whiting"


@pytest.fixture(scope="module")
def last(whiting):
    return baranov.advise(baranov.sam(whiting / "2024"), scenarios=GROUP_ROWS, **QUICK)


@pytest.fixture(scope="module")
def new(whiting, last):
    return baranov.update(last, whiting / "2025", {"diagnostics": NOTHING}, workers=1)


def test_both_published_tacs_and_the_way_between(new):
    steps = new.tables["advice_change"].set_index("step")["tac"]
    assert steps["last_advice"] == pytest.approx(1_447_054, abs=5)
    assert steps["rule"] == new.advice.tac == pytest.approx(851_344, abs=5)
    assert list(steps.index[1:5]) == ["year", "revisions", "catch", "index:IBWSS"]
    assert steps.notna().all() and steps["model"] == steps["index:IBWSS"]
    assert new.advice.reliable and not new.advice.caveats


def test_the_first_step_is_last_years_forecast(last, new):
    ahead = baranov.forecast(last, catch={2025: last.advice.tac}, f={2026: 0.32})
    expected = ahead.forecast.series.set_index("year")["catch"][2026]
    assert new.tables["advice_change"]["tac"][1] == pytest.approx(expected, rel=1e-6)


def test_the_real_revisions_and_none_of_rounding(whiting, new):
    every = pd.read_csv(whiting / "2025/expected/revisions.csv").dropna(subset="before")
    real = every[(every["after"] / every["before"] - 1).abs() > 1e-6].fillna("")
    assert (len(every), len(real)) == (133, 60)
    found = new.tables["revisions"]
    assert sorted(found.itertuples(index=False)) == sorted(real.itertuples(index=False))


def test_the_groups_ratios_of_numbers(whiting, new):
    expected = pd.read_csv(whiting / "2025/expected/numbers_ratio.csv", index_col="Age")
    rows = new.tables["forecast_comparison"].query("quantity == 'numbers' and year <= 2025")
    found = rows.pivot(index="age", columns="year", values="ratio")
    np.testing.assert_allclose(found, expected, rtol=5e-6)


@pytest.mark.parametrize("year", [2024, 2025])
def test_the_groups_whole_scenario_table(whiting, last, new, year):
    expected = pd.read_csv(whiting / f"{year}/expected/scenarios.csv")
    keys = ["advice", "fmsy", "zero", "fpa", *["flim"] * (year == 2024), "blim", "bpa", "btrigger"]
    keys += ["status_quo", "unchanged", "catch_change=0", "catch_change=-20", "catch_change=25"]
    keys += ["advice_change=-20", "advice_change=25"]
    keys += [basis.replace("F = ", "f=") for basis in expected["Basis"][len(keys) :]]
    found = (last if year == 2024 else new).advice.scenarios.set_index("key").loc[keys]
    assert found["basis"].iloc[0] == expected["Basis"][0]
    columns = {"catch": 100, "f": 6e-4, "next_biomass": 100, "biomass_change": 0.06}
    columns |= {"catch_change": 0.06, "advice_change": 0.06}
    for (name, tolerance), heading in zip(columns.items(), expected.columns[1:], strict=True):
        np.testing.assert_allclose(found[name], expected[heading], rtol=0, atol=tolerance)


def test_without_new_settings_the_years_move_on(whiting, last):
    data = baranov.read_stock(whiting / "2025")
    used = baranov.update(last, data, {"diagnostics": NOTHING}, workers=1).advice.settings
    assert (used["base_year"], used["tac_year"]) == (2025, 2026)
    assert (used["biology_years"], used["recruitment_years"]) == ([2023, 2025], [1996, 2024])
    assert used["previous_advice"] == last.advice.tac


def test_intercatch_replaces_the_preliminary_catch(whiting, last):
    export = whiting.parent / "intercatch"
    new = baranov.update(last, export, {"diagnostics": NOTHING}, workers=1)
    final, fleet = baranov.read_stock(whiting / "2025").fleets[0], new.data.fleets[0]
    ages = final.ages
    np.testing.assert_allclose(
        fleet.observations.at([2024], ages), final.observations.at([2024], ages), rtol=1e-6
    )
    np.testing.assert_allclose(
        fleet.catch_weight.at([2024], ages), final.catch_weight.at([2024], ages), atol=6e-4
    )
    assert set(new.tables["revisions"]["year"]) == {2024}
    assert "appended-ages-left" in [warning.code for warning in new.warnings]


def test_barents_cod_needs_the_agreed_tac(reference):
    settings = {"rule": "cod", "simulations": 0, "previous_tac": 725_000, **QUICK}
    last = baranov.advise(baranov.sam(reference / "sam/barents-cod-2019-sam0"), settings)
    stated = {"diagnostics": NOTHING, "advice": {"history": {2020: {"tac": 738_000}}}}
    new = baranov.update(last, reference / "sam/barents-cod-2020", stated, workers=1)
    assert (new.advice.year, new.advice.tac) == (2021, pytest.approx(885_600))
    steps = new.tables["advice_change"].set_index("step")["tac"]
    assert steps.notna().all() and steps.index.str.startswith("index:").sum() == 4
    assert steps["points"] == pytest.approx(1.2 * last.advice.tac)
    history = new.tables["advice_history"].set_index("year")
    assert history["tac"].dropna().to_dict() == {2019: 725_000, 2020: 738_000}
    assert history["advice"].dropna().to_dict() == {2020: last.advice.tac, 2021: new.advice.tac}
