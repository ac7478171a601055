"""Plots by year and age."""

from collections.abc import Iterator, Mapping
from functools import partial

import numpy as np
import pandas as pd

from baranov.data.table import AgeTable
from baranov.language import Translator
from baranov.report import plots
from baranov.report.blocks import Chart
from baranov.report.plots import Axes, Figure

MOST_AGES_NAMED = 16
PANELS_IN_A_FIGURE = 6
MOST_YEARS_ACROSS_HALF_A_PAGE = 45


def age_lines(axes: Axes, table: AgeTable, ages: range, t: Translator) -> None:
    """A line for each age, in colours that are the same in every panel."""
    step = -(-len(ages) // MOST_AGES_NAMED)
    values = table.at(table.years, ages)
    for position, (age, color) in enumerate(zip(ages, plots.shades(len(ages)), strict=True)):
        label = None if position % step else t("Age {age}", age=age)
        axes.plot(table.years, values[:, position], color=color, linewidth=1, label=label)
    axes.set_xlabel(t("Year"))


def draw_lines(tables: Mapping[str, AgeTable], ages: range, t: Translator) -> Figure:
    """Tables side by side, each under the label of its vertical axis."""
    figure, panels = plots.canvas(len(tables), len(tables), height=1.8)
    for axes, (label, table) in zip(panels, tables.items(), strict=True):
        age_lines(axes, table, ages, t)
        axes.set(ylabel=label, ylim=(0, 1.05 * np.nanmax(table.values, initial=0) or 1))
    return figure


def draw_circles(
    tables: list[tuple[str, AgeTable]], t: Translator, one_scale: bool = True
) -> Figure:
    """Tables under their titles. Strong year classes show as diagonals."""
    figure, panels = plots.canvas(len(tables), height=2.2 if len(tables) < 3 else 1.6)
    largest = max(np.nanmax(table.values, initial=0) for _, table in tables) if one_scale else None
    for axes, (title, table) in zip(panels, tables, strict=True):
        years, ages = np.meshgrid(table.years, table.ages, indexing="ij")
        plots.bubbles(axes, years.ravel(), ages.ravel(), table.values.clip(0).ravel(), largest)
        axes.set(title=title, xlabel=t("Year"), ylabel=t("Age (years)"))
    return figure


def residual_charts(name: str, lead: str, rows: pd.DataFrame, t: Translator) -> Iterator[Chart]:
    """A panel for each ``fleet_name``. ``lead`` opens the caption."""
    largest = float(rows["residual"].abs().max())
    key = t(
        "Filled circles are above the model, open ones below it; the area is the size, on one "
        "scale for all panels. The largest is {largest:.2f}.",
        largest=largest,
    )
    # A long series gets the page's width if there are few panels, and else smaller circles.
    crowding = max(1.0, rows["year"].nunique() / MOST_YEARS_ACROSS_HALF_A_PAGE)
    wide = crowding > 1 and rows["fleet_name"].nunique() <= 3
    columns, scale = (1, largest) if wide else (2, largest * crowding)
    for page in plots.pages(rows, "fleet_name", PANELS_IN_A_FIGURE):
        yield Chart(name, f"{lead} {key}", partial(_draw_residuals, page, columns, scale, t))


def _draw_residuals(page: plots.Panels, columns: int, largest: float, t: Translator) -> Figure:
    ages = max(rows["age"].nunique() for _, rows in page)
    height = float(np.clip(0.15 * ages, 1.3, 2.4 if len(page) <= 2 else 1.7))
    figure, panels = plots.canvas(len(page), columns, height)
    for axes, (name, rows) in zip(panels, page, strict=True):
        axes.set(title=name, xlabel=t("Year"))
        if rows["age"].nunique() > 1:
            plots.bubbles(axes, rows["year"], rows["age"], rows["residual"], largest)
            axes.set_ylabel(t("Age (years)"))
        else:
            plots.bubbles(axes, rows["year"], rows["residual"], rows["residual"], largest)
            axes.axhline(0, color=plots.GREY, linewidth=0.6)
            reach = 1.3 * rows["residual"].abs().max() or 1
            axes.set_ylim(-reach, reach)
            axes.locator_params(axis="y", integer=False, nbins=5)
            axes.set_ylabel(t("Residual (no unit)"))
    return figure
