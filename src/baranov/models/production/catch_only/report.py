"""How much of a catch-only status is the ranges that were stated."""

from collections.abc import Iterator
from functools import partial

import pandas as pd

from baranov.data.result import Result
from baranov.language import Translator
from baranov.models.production.catch_only.projection import RangeEffects, RangeTacs
from baranov.report import plots
from baranov.report.blocks import Block, Chart, Headline, Paragraph, Part, Section, Table, Verdict
from baranov.report.plots import Figure
from baranov.report.sections.biomass import BiomassPages
from baranov.report.tables import headed
from baranov.report.words import weight

_DRAWN = 1000


class CatchOnlyPages(BiomassPages):
    def fits(self, result: Result, t: Translator) -> pd.DataFrame:
        return pd.DataFrame(columns=["series", "observed"])

    def remarks(self, result: Result, t: Translator) -> Iterator[Block]:
        text = t(
            "Catches alone do not measure a stock. B/Bmsy here is the depletion that was stated, "
            "and the intervals hold only if the stated ranges do."
        )
        yield Paragraph(text, Verdict.ATTENTION)


def sections(result: Result, t: Translator) -> Iterator[Section]:
    title = t("How much rests on the stated ranges")
    yield Section(Part.STATUS, title, list(_effects(result, t)), order=20)


def _effects(result: Result, t: Translator) -> Iterator[Block]:
    rows = RangeEffects.of(result).rows
    if tacs := RangeTacs.find(result):
        rows = rows.merge(tacs.rows)
    if "tac" in rows and rows["tac"].notna().any():
        low, high = (weight(result, tac, t) for tac in (rows["tac"].min(), rows["tac"].max()))
        label = t("TAC from one end of the stated ranges to the other")
        yield Headline(label, f"{low} – {high}", verdict=Verdict.ATTENTION)
    headings = {"setting": t("Stated range of"), "value": t("Near its end, at")}
    headings |= {"b_over_bmsy": "B/Bmsy", "f_over_fmsy": "F/Fmsy", "msy": t("MSY ({unit})")}
    headings |= {"tac": t("TAC ({unit})")}
    frame = headed(rows.assign(setting=rows["setting"].map(_names(t))), headings)
    caption = t("The status and the TAC at each end of each range.")
    note = t("A row is the median of the tenth of the histories that lie nearest to that end.")
    yield Table("range_effects", caption, frame, {"B/Bmsy": 2, "F/Fmsy": 2}, note=note)
    caption = t("Each point is a history that gives the catches.")
    yield Chart("ranges", caption, partial(_draw, result, t))


def _names(t: Translator) -> dict[str, str]:
    return {"depletion": t("Last B/K"), "r": "r", "first_depletion": t("First B/K")}


def _draw(result: Result, t: Translator) -> Figure:
    draws = result.tables["draws"]
    draws = draws.iloc[:: max(1, len(draws) // _DRAWN)]
    figure, panels = plots.canvas(2, height=2.0)
    pairs = ("depletion", "f_over_fmsy", "F/Fmsy"), ("r", "msy", t("MSY ({unit})"))
    for axes, (x, y, label) in zip(panels, pairs, strict=True):
        axes.plot(draws[x], draws[y], ".", color=plots.BLUE, markersize=2, alpha=0.5)
        axes.set(xlabel=_names(t)[x], ylabel=label, ylim=(0, 1.3 * draws[y].quantile(0.98)))
    return figure
