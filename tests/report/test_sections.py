"""What particular sections say."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from baranov.api.advice import forecast
from baranov.api.methods import xsa
from baranov.diagnostics.checks import checked
from baranov.language import Translator
from baranov.report import drawing, plots
from baranov.report.blocks import Chart, Headline, Paragraph, Part, Table
from baranov.report.columns import columns_of
from baranov.report.contents import contents_of
from baranov.report.words import fleet_and_ages, fleet_name


def by_name(result, kind):
    return {block.name: block for block in contents_of(result, Translator()).all(kind)}


def test_only_the_names_that_baranov_gave_are_translated():
    t = Translator("ru")
    names = [fleet_name(name, t) for name in ("Catch", "Catch A", "Biomass")]
    assert names == ["Вылов", "Catch A", "Biomass"]
    assert fleet_and_ages("Catch 3-15; Catch A 4; Catch", t) == "Вылов 3-15; Catch A 4; Вылов"


def test_the_checklist_names_the_diagnostics_that_were_not_run(result_of):
    def said(kind):
        contents = contents_of(result_of(kind), Translator())
        return [block.text for block in contents.all(Paragraph, [Part.CHECKLIST])]

    assert said("sam") == said("cohorts") == said("tac") == []
    assert said("xsa") == [
        "Not checked in this run: retrospective; leaving out each index; hindcast."
    ]


def test_a_forecast_leads_unless_there_is_advice(result_of):
    advised = result_of("xsa")
    alone = forecast(xsa(advised.data), simulations=0)
    first = contents_of(alone, Translator()).sections[0]
    assert (first.part, first.title) == (Part.ADVICE, "Forecast")
    assert "not a recommended TAC" in first.blocks[0].text
    later = contents_of(advised, Translator()).all(Table, [Part.SCENARIOS])
    assert "forecast" in [table.name for table in later]


def test_tables_and_figures_that_travel_alone_carry_their_caveats(result_of):
    assert "understated" in by_name(result_of("xsa"), Table)["scenarios"].note
    assert "understated" not in by_name(result_of("sam"), Table)["scenarios"].note
    result = result_of("xsa")
    points = result.tables["reference_points"]
    given = points.assign(source=np.where(points["name"] == "fmsy", "estimated", "user"))
    changed = replace(result, tables={**result.tables, "reference_points": given})
    assert by_name(changed, Chart)["summary"].caption.endswith("not agreed: Fmsy.")


def test_the_status_of_an_inland_stock_is_its_biomass(result_of):
    result = result_of("tac")
    first = contents_of(result, Translator()).all(Headline, [Part.STATUS])[0]
    tonnes = np.dot(result.data.numbers, result.data.weights) / 1000
    assert (first.label, first.value) == ("Biomass, base year", f"{tonnes:.1f} t")


def test_a_comparison_has_each_fits_last_year(result_of):
    frame = by_name(result_of("compare"), Table)["last_year"].frame
    expected = [result_of(kind).summary["ssb"].iloc[-1] for kind in ("sam", "xsa")]
    assert frame["SSB (t)"].to_list() == pytest.approx(expected)


def test_a_reference_point_looks_the_same_whatever_others_there_are():
    def colour_of_last(levels):
        _, (axes,) = plots.canvas()
        plots.reference_lines(axes, levels)
        return axes.lines[-1].get_color()

    assert colour_of_last({"Fmsy": 1}) == colour_of_last({"Flim": 3, "Fpa": 2, "Fmsy": 1})
    assert colour_of_last({"Fmsy": 1}) != colour_of_last({"Flim": 1})


@pytest.mark.parametrize("oldest", [3, 8, 9, 15])
def test_an_axis_of_ages_has_several_ticks(oldest):
    with drawing.style():
        _, (axes, _) = plots.canvas(2, height=1.3)
        ages = np.arange(1, oldest + 1)
        plots.bubbles(axes, ages, ages, ages)
        assert len(set(axes.get_yticks()) & set(ages)) >= 3


def test_panels_are_shared_evenly_among_figures():
    rows = pd.DataFrame({"fleet": list("gfedcba")})
    pages = [[title for title, _ in page] for page in plots.pages(rows, "fleet", 6)]
    assert pages == [list("gfed"), list("cba")]
    assert plots.pages(rows[:0], "fleet", 6) == []


def test_a_small_catchability_is_not_shown_as_zero(result_of):
    result = result_of("production")
    columns = columns_of(by_name(result, Table)["parameters"], Translator())
    column = next(own for own in columns if own.heading == "Estimate")
    shown = [float(cell.replace(",", "").replace("−", "-")) for cell in column.cells]
    assert min(map(abs, shown)) < 1e-3
    assert shown == pytest.approx(result.tables["parameters"]["estimate"].to_list(), rel=6e-3)


@pytest.mark.parametrize(("risk", "judged"), [(0.0, []), (0.2, [False])])
def test_an_understated_risk_can_fail_but_not_pass(risk, judged, result_of):
    result = result_of("xsa")
    changed = result.extended(values={"advice": {**result.values["advice"], "risk": risk}})
    contents = contents_of(checked(changed), Translator())
    assert [check.passed for check in contents.checks if check.code == "risk"] == judged
    assert [check.passed for check in contents.checks if check.code == "risk-complete"] == [False]
    tac, shown = contents.all(Headline)[:2]
    assert "not agreed" in tac.note
    assert "Blim = " in shown.note
