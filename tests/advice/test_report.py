import pytest

from baranov.api.advice import advise, forecast
from baranov.api.methods import production
from baranov.language import Translator
from baranov.report.blocks import Chart, Headline, Paragraph, Table, Verdict
from baranov.report.columns import columns_of
from baranov.report.sections import advice, reference_points, scenarios
from baranov.report.sections import forecast as forecast_section
from tests.advice.stocks import WEIGHT, known

QUICK = {"simulations": 201, "long_run": {"runs": 20}, "plausible_range": False}


def blocks_of(result, t, kind=object):
    topics = (advice, scenarios, forecast_section, reference_points)
    sections = [section for topic in topics for section in topic.sections(result, t)]
    return [block for section in sections for block in section.blocks if isinstance(block, kind)]


def assert_in_russian(result, draw=False):
    t = Translator("ru")
    for block in blocks_of(result, t):
        if draw and isinstance(block, Chart):
            block.draw()
    for warning in result.values.get("advice", result.values.get("forecast"))["warnings"]:
        t.message(warning)
    assert t.missing == set()


@pytest.mark.parametrize(
    ("stock", "settings"),
    [
        ({"sd": 0.2}, {"rule": "cod", "previous_advice": 5, "points": {"bpa": 500, "blim": 300}}),
        ({}, {"rule": "cod", "previous_tac": 100, "points": {"bpa": 500, "blim": 300}}),
        ({}, {"rule": "babayan", "recruitment": "ricker", "numbers_sd": 0.2, "spr": 0.35}),
        ({}, {"points": {"blim": 9000}, "recruits": {2021: 5}, "intermediate": {"catch": 1e9}}),
        ({}, {"points": {"blim": 2500}, "simulations": 0}),
        ({}, {"points": {"bpa": 900, "fmsy_upper": 0.01}, "rule": lambda outlook: 1e9}),
        (
            {"effort": 0.01},
            {"points": {"btrigger": 1}, "biology": {"stock_weight": {2021: WEIGHT.tolist()}}},
        ),
        ({"years": range(2018, 2021), "first_age": 3}, {}),
    ],
)
def test_advice_is_all_translated(stock, settings):
    assert_in_russian(advise(known(**stock), **QUICK | settings))


def test_plots_fleets_and_missed_targets_are_translated():
    result = advise(known(sd=0.2, shares=(0.5, 0.5), landed=0.8), **QUICK)
    assert_in_russian(
        forecast(result, f=[0.1], landings=[None, 1e9], next_ssb=["-", "-", 5]), draw=True
    )


def test_production_advice_is_translated(reference):
    fit = production(reference / "production" / "south-atlantic-albacore.csv", models=["schaefer"])
    assert_in_russian(advise(fit), draw=True)


def test_the_tac_leads_and_estimated_points_are_named():
    result = advise(known(sd=0.2), **QUICK, points={"fmsy": 0.20249})
    t = Translator()
    first = blocks_of(result, t, Headline)[0]
    assert first.label == "Recommended TAC for 2022"
    assert first.value == f"{result.values['advice']['tac']:.0f} t"
    boxed = [b.text for b in blocks_of(result, t, Paragraph) if b.verdict is Verdict.ATTENTION]
    assert len(boxed) == 1
    assert "management: Btrigger, Blim." in boxed[0]
    columns = {c.heading: c.cells for c in columns_of(blocks_of(result, t, Table)[0], t)}
    assert columns["F 2022"][columns["Basis"].index("F = Fmsy")] == "0.20"
    assert columns["TAC change (%)"][columns["Basis"].index("TAC +15%")] == "15.0"


def test_a_vpas_risk_is_never_shown_as_good():
    result = advise(known(), **QUICK)
    risk = blocks_of(result, Translator(), Headline)[1]
    assert result.values["advice"]["risk"] < 0.05
    assert (risk.verdict, risk.note.split(":")[0]) == (Verdict.ATTENTION, "understated")
