"""The kinds of table that sections share."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache, partial

import numpy as np
import pandas as pd

from baranov.data.result import flat
from baranov.data.table import NO_AGE, AgeTable
from baranov.language import Translator, decimals_for
from baranov.report.blocks import Part, Section, Table
from baranov.report.words import fleet_name


def headed(frame: pd.DataFrame, headings: Mapping[str, str]) -> pd.DataFrame:
    """The named columns that the frame has, under their headings."""
    shown = [column for column in headings if column in frame]
    return frame[shown].set_axis([headings[column] for column in shown], axis=1)


def with_limits(name: str, heading: str, t: Translator) -> dict[str, str]:
    """Headings for `headed`: a series, then its limits."""
    return {name: heading, f"{name}_low": t("Low"), f"{name}_high": t("High")}


def summary_section(
    caption: str, frame: pd.DataFrame, order: int, t: Translator, ratios: Sequence[str] = ()
) -> Section:
    """Of a frame that is `headed`. The columns ``ratios`` have two decimals."""
    note = t("Low and high are the 95% limits of the column before.") if t("Low") in frame else ""
    table = Table("summary", caption, frame, dict.fromkeys(ratios, 2), note=note)
    return Section(Part.FIT, t("Summary by year"), [table], order)


def named(frame: pd.DataFrame, column: str, t: Translator) -> pd.DataFrame:
    """With a column of fleets under the names that the reader sees."""
    names, shown = frame[column].tolist(), cache(partial(fleet_name, t=t))
    return frame.assign(**{column: [shown(name) for name in names]})


def age_table(
    name: str, caption: str, table: AgeTable, t: Translator, plus_group: bool = False
) -> Table:
    """Folded away, with the same decimals at every age."""
    frame = flat(table).rename(columns={"year": t("Year"), str(NO_AGE): t("Value")})
    if plus_group:
        frame = frame.rename(columns={str(table.ages[-1]): f"{table.ages[-1]}+"})
    positive = table.values[table.values > 0]
    decimals = min(6, decimals_for(float(np.quantile(positive, 0.25)))) if positive.size else 0
    return Table(name, caption, frame, dict.fromkeys(frame.columns[1:], decimals), folded=True)


def input_at_age(name: str, caption: str, table: AgeTable, t: Translator) -> Table:
    """Of the catch or the biology. Only the fit knows whether the last age is a plus group."""
    return replace(age_table(name, caption, table, t), ends_in_oldest=True)


def sd_table(name: str, caption: str, cells: pd.DataFrame, t: Translator) -> Table:
    """Standard deviations with a row for each fleet and a column for each age."""
    cells = named(cells, "fleet_name", t)
    grid = cells.pivot(index=["fleet", "fleet_name"], columns="age", values="sd")
    grid = grid.rename(columns=lambda age: t("No age") if age == NO_AGE else str(age))
    frame = grid.droplevel("fleet").rename_axis(t("Fleet")).reset_index()
    return Table(name, caption, frame, 2)
