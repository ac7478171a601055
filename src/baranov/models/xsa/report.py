"""What is particular to XSA: catchability, its residuals, and where the survivors come from."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

from baranov.data.result import Result
from baranov.language import Translator
from baranov.report import plots
from baranov.report.age_plots import residual_charts
from baranov.report.blocks import Block, Chart, Facts, Paragraph, Part, Section, Table
from baranov.report.plots import Figure
from baranov.report.series import by_age
from baranov.report.tables import named


def sections(result: Result, t: Translator) -> Iterator[Section]:
    iterations = Facts([(t("Iterations"), str(result.values["iterations"]))])
    yield Section(Part.FIT, "", [iterations], order=0)
    yield Section(Part.FIT, t("Catchability"), list(_catchability(result, t)), order=50)
    yield Section(Part.FIT, t("Survivors"), list(_survivors(result, t)), order=55)


def _catchability(result: Result, t: Translator) -> Iterator[Block]:
    residuals = result.tables["residuals"]
    # The residual diagnostics draw the same circles.
    if "residual_tests" not in result.tables:
        lead = t("Log-catchability residuals.")
        yield from residual_charts("catchability_residuals", lead, residuals, t)
    grid = residuals.pivot(index=["fleet", "fleet_name", "year"], columns="age", values="residual")
    frame = grid.droplevel("fleet").rename(columns=str).rename_axis([t("Fleet"), t("Year")])
    decimals = dict.fromkeys(frame.columns, 2)
    caption = t("Log-catchability residuals by age")
    yield Table("catchability_residuals", caption, frame.reset_index(), decimals, folded=True)

    forms = {"power": t("power"), "constant": t("constant"), "plateau": t("plateau")}
    table = result.tables["catchability"]
    headings = {
        "fleet": t("Fleet"),
        "age": t("Age"),
        "form": t("Catchability"),
        "log_q": "ln q",
        "power": t("Power"),
        "se": t("Standard error of ln N"),
        "n": t("Values"),
    }
    frame = table.assign(form=table["form"].map(forms)).rename(columns=headings)
    frame.insert(list(table.columns).index("log_q"), "q", np.exp(table["log_q"]))
    caption = t("Catchability: the index on 1 January is q times the numbers to the power given.")
    decimals = {headings[key]: 2 for key in ("log_q", "power", "se")}
    yield Table("catchability", caption, frame, {"q": [None] * len(frame), **decimals}, folded=True)


def _survivors(result: Result, t: Translator) -> Iterator[Block]:
    year = int(result.summary.index[-1])
    table = named(result.tables["survivors_by_fleet"], "source", t)
    yield Paragraph(
        t(
            "The survivors of each year class are a weighted mean of what the indices and the "
            "shrinkage say. An external standard error well above the internal one shows that "
            "these disagree."
        )
    )
    caption = t("Each source's weight in the survivors of {year}, and its estimate.", year=year)
    yield Chart("survivors", caption, partial(_draw_survivors, table, result, t))
    headings = {
        "age": t("Age"),
        "year_class": t("Year class"),
        "source": t("Source"),
        "survivors": t("Survivors (thousands)"),
        "internal_se": t("Internal standard error"),
        "external_se": t("External standard error"),
        "n": t("Values"),
        "weight": t("Share of the weight"),
        "f": t("F (per year)"),
    }
    decimals = {headings[key]: 3 for key in ("internal_se", "external_se", "weight", "f")}
    frame = result.tables["survivors"].rename(columns=headings)
    caption = t("Survivors at the end of {year}, by their age in that year.", year=year)
    yield Table("survivors", caption, frame, decimals)
    frame = table.rename(columns=headings)
    yield Table("survivors_by_fleet", t("Survivors by source"), frame, decimals, folded=True)


def _draw_survivors(table: pd.DataFrame, result: Result, t: Translator) -> Figure:
    figure, (left, right) = plots.canvas(2, height=2.0)
    combined = result.tables["survivors"].set_index("age")["survivors"]
    below = np.zeros(len(combined))
    order = {name: place for place, name in enumerate(result.data.index_names)}
    groups = sorted(table.groupby("source"), key=lambda group: order.get(group[0], len(order)))
    for number, (name, rows) in enumerate(groups):
        source, style = rows.set_index("age").reindex(combined.index), plots.line_style(number)
        weights = source["weight"].fillna(0).to_numpy()
        left.bar(combined.index, weights, bottom=below, color=style["color"], label=str(name))
        right.plot(combined.index, source["survivors"] / combined, marker="o", ms=3, **style)
        below = below + weights
    by_age(left, t("Share of the weight"), t)
    left.set_ylim(0, 1)
    right.axhline(1, color=plots.GREY, linewidth=0.6)
    by_age(right, t("Estimate / weighted mean"), t)
    plots.from_zero(right)
    return figure
