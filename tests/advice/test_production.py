from dataclasses import replace

import numpy as np
import pytest

from baranov.advice.settings import AdviceSettings
from baranov.api.advice import advise
from baranov.api.methods import production
from baranov.errors import InputError
from baranov.language import Translator
from baranov.models.production.projection import ProductionProjection
from baranov.report.blocks import Chart, Headline
from baranov.report.sections.biomass import sections

approx = pytest.approx


@pytest.fixture(scope="module")
def hake(reference):
    return production(reference / "production" / "namibian-hake.csv", models=["schaefer"])


def scenarios(result):
    return result.tables["scenarios"].set_index("basis")


def test_the_default_is_the_35th_percentile_of_the_catch_at_fmsy(hake):
    advice = advise(hake, tac_year=1989).values["advice"]
    draws = hake.tables["draws"]
    at_fmsy = draws["msy"] / draws["bmsy"] * draws["biomass_0"]
    assert (advice["rule"], advice["target_f"]) == ("production", hake.values["fmsy_median"])
    assert advice["tac"] == approx(np.quantile(at_fmsy, 0.35), rel=0.002)


def test_given_points_are_absolute_and_set_the_risk(hake):
    blim = 0.97 * hake.summary["biomass_median"].iloc[-1]
    points = {"fmsy": 0.2, "blim": blim, "btrigger": 2 * blim}
    result = advise(
        hake, rule="ices", rebuild_to_blim=False, points=points, intermediate={"catch": 250}
    )
    advice = result.values["advice"]
    first = ProductionProjection(hake, AdviceSettings(), odd=False).first(2).taking(250)
    second = first.next.taking(advice["tac"])
    biomass = np.median(second.biomass)
    assert advice["year"] == 1990
    assert advice["tac"] == approx(0.2 * biomass / (2 * blim) * biomass, rel=0.002)
    assert 0.01 < advice["risk"] == approx(np.mean(second.next.taking(0).biomass < blim), abs=0.002)


def test_there_is_no_catch_below_blim(hake):
    assert advise(hake, points={"bmsy": 4 * hake.values["k"]}).values["advice"]["tac"] == 0


@pytest.mark.parametrize("rule", ["production", "ices", "babayan"])
def test_every_scenario_meets_its_target_or_is_blank(hake, rule):
    result = advise(hake, rule=rule, previous_tac=300)
    rows, points = scenarios(result), result.values["reference_points"]
    assert rows["reached"].all()
    assert rows["f"]["F = Fmsy"] == approx(points["fmsy"], rel=1e-6)
    assert rows["next_biomass"]["B = Blim"] == approx(0.3 * points["bmsy"], rel=1e-6)
    assert rows["risk"]["B = Blim"] == approx(0.5, abs=0.01)
    assert rows["catch"]["TAC +20%"] == approx(360, rel=1e-6)


def test_catches_that_the_stock_cannot_give_are_told(hake):
    result = advise(hake, previous_tac=1e6, intermediate={"catch": 1e6})
    assert not scenarios(result)["reached"]["TAC unchanged"]
    assert any("in 1989 is out of reach" in warning for warning in result.warnings)


@pytest.mark.parametrize("changes", [{"rule": "cod"}, {"biology_years": 3}, {"spr": 0.3}])
def test_settings_for_a_stock_at_age_are_refused(hake, changes):
    with pytest.raises(InputError, match="does not apply to a production result"):
        advise(hake, **changes)


def test_status_quo_f_takes_the_last_catch_scaled_by_the_change_in_biomass(hake):
    biomass, last = hake.summary["biomass_median"], hake.summary["catch"][1988]
    found = scenarios(advise(hake, tac_year=1989))["catch"]["Status quo F"]
    assert found == approx(last * biomass[1989] / biomass[1988], rel=0.002)


def test_headline_plots_forecast_and_advice_start_from_one_status(hake):
    draws = hake.tables["draws"]
    status = np.median(draws["biomass_0"] / draws["bmsy"])
    blocks = next(sections(hake, Translator("en"))).blocks
    assert next(b for b in blocks if isinstance(b, Headline)).value == f"{status:.2f}"
    charts = {block.name: block.draw() for block in blocks if isinstance(block, Chart)}
    assert charts["summary"].axes[2].lines[0].get_ydata()[-1] == approx(status)
    path = max((line.get_xdata() for line in charts["kobe"].axes[0].lines), key=len)
    assert np.asarray(path)[-1] == approx(hake.summary["b_over_bmsy_median"][1988])
    assert hake.tables["production_forecast"]["b_over_bmsy"][0] == approx(status)
    result = advise(hake, tac_year=1989)
    bmsy = result.values["reference_points"]["bmsy"]
    assert bmsy == approx(hake.values["bmsy_median"])
    assert result.values["advice"]["biomass"] / bmsy == approx(status, rel=0.002)


@pytest.mark.parametrize(
    ("own", "points"), [({"limit": 0.8}, {}), ({"limit_biomass": 1500}, {}), ({}, {"blim": 1500})]
)
def test_the_limit_for_risk_is_blim_wherever_it_is_set(hake, own, points):
    fit = replace(hake, settings=hake.settings.changed(catches=[0], **own))
    result = advise(fit, tac_year=1989, points=points)
    found = result.values["reference_points"]
    assert found["blim"] == approx(0.8 * found["bmsy"] if "limit" in own else 1500)
    assert found["btrigger"] >= found["blim"]
    risk = result.tables["production_forecast"]["p_below_limit"][1]
    assert 0.01 < risk == approx(scenarios(result).set_index("catch")["risk"][0], abs=0.002)
