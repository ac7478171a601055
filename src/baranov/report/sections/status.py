"""The state of an age-structured stock: headline figures, the four graphs, the summary table."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from baranov.data.result import Result
from baranov.data.stock import Stock
from baranov.report import plots
from baranov.report.blocks import Chart, Headline, Part, Section, Table, Verdict
from baranov.report.language import Translator

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_POINTS = {
    "ssb": {"blim": "Blim", "bpa": "Bpa", "btrigger": "Btrigger", "btr": "Btr"},
    "fbar": {"flim": "Flim", "fpa": "Fpa", "fmsy": "Fmsy", "ftr": "Ftr"},
}


def sections(result: Result, t: Translator) -> Iterator[Section]:
    if not isinstance(result.data, Stock) or "summary" not in result.tables:
        return
    caption = t("Catch, recruitment, fishing mortality and spawning stock biomass (SSB).")
    if "ssb_low" in result.summary:
        caption += " " + t("Bands are 95% intervals.")
    chart = Chart("summary", caption, partial(_draw, result, t))
    yield Section(Part.STATUS, "", [*_headlines(result, t), chart], order=10)
    yield Section(Part.FIT, t("Summary by year"), [_table(result, t)], order=20)


def _levels(result: Result, series: str) -> dict[str, float]:
    points: Mapping[str, float | None] = result.values.get("reference_points", {})
    found = {name: points.get(key) for key, name in _POINTS.get(series, {}).items()}
    return {name: level for name, level in found.items() if level and np.isfinite(level)}


def last_catch_year(stock: Stock) -> int:
    fleets = [fleet.observations for fleet in stock.fleets if not fleet.is_index]
    return max(year for table in fleets for year, _ in table.cells(table.values > 0))


def _headlines(result: Result, t: Translator) -> Iterator[Headline]:
    summary = result.summary
    if summary["ssb"].notna().any():
        year = int(summary["ssb"].dropna().index[-1])
        ssb = summary["ssb"].loc[year]
        standing, verdict = _biomass_standing(ssb, _levels(result, "ssb"), t)
        note = _joined(standing, _interval(summary, "ssb", year, t))
        yield Headline(t("SSB in {year}", year=year), t("{value} t", value=ssb), note, verdict)
    # F in a later year rests on no catch.
    year = last_catch_year(result.data)
    if year in summary.index:
        f = summary["fbar"].loc[year]
        standing, verdict = _fishing_standing(f, _levels(result, "fbar"), t)
        label = t("F at ages {ages} in {year}", ages=_fbar_ages(result), year=year)
        note = _joined(standing, _interval(summary, "fbar", year, t))
        yield Headline(label, t.number(f), note, verdict)
        catch = t("{value} t", value=summary["catch"].loc[year])
        label = t("Estimated catch in {year}", year=year)
        yield Headline(label, catch, _interval(summary, "catch", year, t))


def _joined(*pieces: str) -> str:
    return "; ".join(filter(None, pieces))


def _fbar_ages(result: Result) -> str:
    return "–".join(dict.fromkeys(map(str, result.values["fbar_ages"])))


def _interval(summary: pd.DataFrame, series: str, year: int, t: Translator) -> str:
    if f"{series}_low" not in summary:
        return ""
    low, high = (summary[f"{series}_{end}"].loc[year] for end in ("low", "high"))
    return t("95% interval {low} to {high}", low=low, high=high) if np.isfinite(low) else ""


def _biomass_standing(ssb: float, levels: dict[str, float], t: Translator) -> tuple[str, Verdict]:
    """Names the lowest point that SSB is below, or else the highest that it is above."""
    if not levels:
        return "", Verdict.NEUTRAL
    ordered = sorted(levels, key=levels.__getitem__)
    if missed := [name for name in ordered if ssb < levels[name]]:
        return t("below {point}", point=missed[0]), Verdict.ATTENTION
    return t("above {point}", point=ordered[-1]), Verdict.GOOD


def _fishing_standing(f: float, levels: dict[str, float], t: Translator) -> tuple[str, Verdict]:
    """Names the highest point that F is above, or else the lowest that it is below."""
    if not levels:
        return "", Verdict.NEUTRAL
    ordered = sorted(levels, key=levels.__getitem__)
    if passed := [name for name in ordered if f > levels[name]]:
        return t("above {point}", point=passed[-1]), Verdict.ATTENTION
    return t("below {point}", point=ordered[0]), Verdict.GOOD


def _reported_catch(stock: Stock, years: pd.Index) -> pd.Series:
    """Numbers caught times their weights; missing in a year that a fleet has no data for."""
    total = np.zeros(len(years))
    for fleet in stock.catch_fleets:
        numbers = fleet.usable.at(years, fleet.ages)
        weights = fleet.catch_weight.at(years, fleet.ages) if fleet.catch_weight else np.nan
        total += pd.DataFrame(numbers * weights).sum(axis=1, min_count=1).to_numpy()
    return pd.Series(total, index=years)


def _draw(result: Result, t: Translator) -> Figure:
    summary = result.summary
    figure, panels = plots.canvas(4, height=1.6)
    age = result.data.ages[0]
    labels = {
        "catch": (t("Catch"), t("Catch (t)")),
        "recruitment": (t("Recruitment at age {age}", age=age), t("Numbers (thousands)")),
        "fbar": (t("Mean F at ages {ages}", ages=_fbar_ages(result)), t("F (per year)")),
        "ssb": (t("Spawning biomass"), t("Biomass (t)")),
    }
    for axes, (name, (title, unit)) in zip(panels, labels.items(), strict=True):
        limits = summary.get(f"{name}_low"), summary.get(f"{name}_high")
        plots.series(axes, summary.index, summary[name], *limits, label=t("Estimate"))
        if name == "catch":
            reported = _reported_catch(result.data, summary.index)
            if reported.notna().any():
                plots.points(axes, summary.index, reported, label=t("Catch at age times weight"))
        plots.reference_lines(axes, list(_levels(result, name).items()))
        axes.set(title=title, xlabel=t("Year"), ylabel=unit)
        plots.from_zero(axes)
    return figure


def _table(result: Result, t: Translator) -> Table:
    summary = result.tables["summary"]
    headings = {
        "year": t("Year"),
        "recruitment": t("Recruits (thousands)"),
        "ssb": t("SSB (t)"),
        "fbar": t("Mean F (per year)"),
        "catch": t("Catch (t)"),
        "tsb": t("Total biomass (t)"),
    }
    columns = {}
    for name, heading in headings.items():
        columns[name] = heading
        if name in ("recruitment", "ssb", "fbar") and f"{name}_low" in summary:
            columns |= {f"{name}_low": t("Low"), f"{name}_high": t("High")}
    shown = [name for name in columns if name in summary]
    frame = summary[shown].set_axis([columns[name] for name in shown], axis=1)
    caption = t(
        "Recruitment at age {age}, biomass, mean F at ages {ages}, and catch.",
        age=result.data.ages[0],
        ages=_fbar_ages(result),
    )
    note = t("Low and high are the 95% limits of the column before.") if "ssb_low" in shown else ""
    return Table("summary", caption, frame, note=note)
