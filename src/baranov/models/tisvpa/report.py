"""What is particular to TISVPA: the loss profiles and the three factors."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

from baranov.data.result import Result
from baranov.language import Translator
from baranov.report import plots
from baranov.report.blocks import Block, Chart, Paragraph, Part, Section, Table, Verdict
from baranov.report.plots import Figure
from baranov.report.tables import headed, named

REACH = 4.0
"""Profiles are drawn from the estimate divided by this to the estimate times this."""


def sections(result: Result, t: Translator) -> Iterator[Section]:
    origin = t(
        "This TISVPA is an independent implementation. Its equations are not confirmed against "
        "the original publications, and it has not been compared with VNIRO's program."
    )
    yield Section(Part.CHECKLIST, "", [Paragraph(origin, Verdict.ATTENTION)], order=20)
    yield Section(Part.FIT, t("Loss profiles"), list(_losses(result, t)), order=50)
    caption = t("The share of the fish caught at mid-year is the product of these factors.")
    chart = Chart("factors", caption, partial(_draw_factors, result, t))
    yield Section(Part.FIT, t("Separable factors"), [chart], order=55)


def _losses(result: Result, t: Translator) -> Iterator[Block]:
    year, ssb = int(result.summary.index[-1]), float(result.summary["ssb"].iloc[-1])
    losses = named(result.tables["losses"], "source", t)
    if "loss_profile" in result.tables and ssb > 0:
        caption = t(
            "The loss of each data source against SSB in {year}. The vertical line is the "
            "estimate, and the dot is the least loss. A source without a clear minimum says "
            "little about the size of the stock.",
            year=year,
        )
        yield Chart("loss_profiles", caption, partial(_draw_profiles, result, ssb, t))

    headings = {
        "source": t("Source"),
        "loss": t("Loss function"),
        "weight": t("Weight in the total"),
        "n": t("Values"),
        "value": t("Loss"),
        "best_ssb": t("SSB at its least loss (t)"),
    }
    frame = headed(losses.assign(loss=losses["loss"].str.upper()), headings)
    yield Table("losses", t("The loss of each data source."), frame)


def _draw_profiles(result: Result, ssb: float, t: Translator) -> Figure:
    profile = named(result.tables["loss_profile"], "source", t)
    profile = profile[profile["ssb"].between(ssb / REACH, ssb * REACH)]
    groups = [(str(name), rows) for name, rows in profile.groupby("source", sort=False)]
    curves = [(name, rows["ssb"], rows["loss"]) for name, rows in groups]
    curves.append((t("Weighted total"), groups[0][1]["ssb"], groups[0][1]["total"]))
    figure, panels = plots.canvas(len(curves), 2 if len(curves) == 4 else 3, height=1.4)
    for axes, (name, x, y) in zip(panels, curves, strict=True):
        plots.series(axes, x / 1000, y)
        best = int(np.argmin(y))
        plots.points(axes, [x.iloc[best] / 1000], [y.iloc[best]])
        axes.axvline(ssb / 1000, color=plots.VERMILION, linewidth=0.8, linestyle="--")
        axes.set_title(name)
    plots.label_all(figure, t("SSB (thousand t)"), t("Loss (no unit)"))
    return figure


def _draw_factors(result: Result, t: Translator) -> Figure:
    factors: pd.DataFrame = result.tables["factors"]
    labels = {
        "f": (t("Effort, f"), t("Year")),
        "s": (t("Selection, s"), t("Age (years)")),
        "g": (t("Cohort factor, g"), t("Year class")),
    }
    shown = "fsg" if result.settings.cohort_factor else "fs"
    figure, panels = plots.canvas(len(shown), len(shown), height=1.7)
    for axes, factor in zip(panels, shown, strict=True):
        rows = factors[factors["factor"] == factor]
        plots.series(axes, rows["label"], rows["value"])
        axes.set(title=labels[factor][0], xlabel=labels[factor][1])
        if factor == "s":
            plots.whole_ticks(axes)
        if factor == "g":
            axes.axhline(1, color=plots.GREY, linewidth=0.6)
        else:
            plots.from_zero(axes)
    panels[0].set_ylabel(t("Factor (no unit)"))
    return figure
