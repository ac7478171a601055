"""The natural mortality that cannibalism adds, in any age-structured model."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING

from baranov.data.result import Result
from baranov.report import plots
from baranov.report.blocks import Block, Chart, Check, Paragraph, Part, Section
from baranov.report.language import Translator
from baranov.report.sections._at_age import age_lines, age_table

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def sections(result: Result, t: Translator) -> Iterator[Section]:
    if "predation_mortality" in result.tables:
        yield Section(Part.FIT, t("Cannibalism"), list(_blocks(result, t)), order=60)


def _blocks(result: Result, t: Translator) -> Iterator[Block]:
    state = result.values["cannibalism"]
    detail = t("Fits: {count}", count=state["fits"])
    yield Check(t("Natural mortality with cannibalism has settled"), state["converged"], detail)
    yield Paragraph(
        t(
            "The fish that the estimated stock eats give a mortality M2, which is added to the "
            "natural mortality supplied. The model is refitted until M2 settles."
        )
    )
    caption = t("Fish eaten by their own species, and the mortality that this causes.")
    yield Chart("cannibalism", caption, partial(_draw, result, t))
    caption = t("Numbers eaten (thousands)")
    yield age_table("numbers_eaten", caption, result.by_age("numbers_eaten"), t)
    caption = t("Mortality from cannibalism (per year)")
    yield age_table("predation_mortality", caption, result.by_age("predation_mortality"), t)


def _draw(result: Result, t: Translator) -> Figure:
    figure, panels = plots.canvas(2, height=2.0)
    units = {"numbers_eaten": t("Eaten (thousands)"), "predation_mortality": t("M2 (per year)")}
    for axes, (name, unit) in zip(panels, units.items(), strict=True):
        table = result.by_age(name)
        age_lines(axes, table, table.ages, t)
        axes.set_ylabel(unit)
        plots.from_zero(axes)
    return figure
