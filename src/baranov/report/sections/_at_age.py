"""Tables and plots by year and age, for the sections on age-structured stocks."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from baranov.data.result import flat
from baranov.data.table import NO_AGE, AgeTable
from baranov.report import plots
from baranov.report.blocks import Table
from baranov.report.language import Translator, decimals_for

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_AGES_NAMED = 16


def age_table(name: str, caption: str, table: AgeTable, t: Translator) -> Table:
    """Folded away, with the same decimals at every age."""
    frame = flat(table).rename(columns={"year": t("Year"), str(NO_AGE): t("Value")})
    positive = table.values[table.values > 0]
    decimals = min(6, decimals_for(float(np.quantile(positive, 0.25)))) if positive.size else 0
    return Table(name, caption, frame, dict.fromkeys(frame.columns[1:], decimals), folded=True)


def age_lines(axes: Axes, table: AgeTable, ages: range, t: Translator) -> None:
    """A line for each age, in colours that are the same in every panel."""
    step = -(-len(ages) // MOST_AGES_NAMED)
    values = table.at(table.years, ages)
    for position, (age, color) in enumerate(zip(ages, plots.shades(len(ages)), strict=True)):
        label = None if position % step else t("Age {age}", age=age)
        axes.plot(table.years, values[:, position], color=color, linewidth=1, label=label)
    axes.set_xlabel(t("Year"))


def age_bubbles(axes: Axes, table: AgeTable, largest: float, t: Translator) -> None:
    """Circles by year and age, in which strong year classes show as diagonals."""
    years, ages = np.meshgrid(table.years, table.ages, indexing="ij")
    plots.bubbles(axes, years.ravel(), ages.ravel(), table.values.ravel(), largest)
    axes.set(xlabel=t("Year"), ylabel=t("Age (years)"))
