"""The state of an age-structured stock: headline figures, the four graphs, the summary table."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import pandas as pd

from baranov.advice.ability import has_ages
from baranov.advice.records import Advice
from baranov.data.fits import AtAge, Series, last_catch_year, stock_of
from baranov.data.result import Result
from baranov.data.stock import Stock
from baranov.language import Translator
from baranov.report import plots
from baranov.report.blocks import Chart, Headline, Part, Section, Verdict
from baranov.report.pages import pages_of
from baranov.report.plots import Figure
from baranov.report.sections._points import NAMES, levels
from baranov.report.series import label_series
from baranov.report.tables import headed, summary_section, with_limits
from baranov.report.words import fbar_ages, interval, joined


def sections(result: Result, t: Translator) -> Iterator[Section]:
    if not has_ages(result.model) or Series.find(result) is None:
        return
    caption = t("Catch, recruitment, fishing mortality and spawning stock biomass (SSB).")
    if "ssb_low" in result.summary:
        caption += " " + t("Bands are 95% intervals.")
    advice = Advice.find(result)
    drawn = [*advice.levels("ssb"), *advice.levels("fbar")] if advice else []
    if estimated := [NAMES[name] for name in drawn if advice and name in advice.estimated_points]:
        caption += " " + t("Estimated here, and not agreed: {names}.", names=", ".join(estimated))
    chart = Chart("summary", caption, partial(_draw, result, t))
    yield Section(Part.STATUS, "", [*_headlines(result, t), chart], order=10)
    yield _summary(result, t)


def _headlines(result: Result, t: Translator) -> Iterator[Headline]:
    summary = result.summary
    rows = summary.to_dict("index")
    if summary["ssb"].notna().any():
        year = int(summary["ssb"].dropna().index[-1])
        ssb = summary["ssb"].loc[year]
        row, source = rows[year], ""
        if projected := _projected(result, year):
            source = t("as the advice projects it; the assessment has {value} t", value=ssb)
            row, ssb = projected, projected["ssb"]
        standing, verdict = _standing(result, "ssb", ssb, t)
        note = joined(standing, interval(row, "ssb", t), source)
        yield Headline(t("SSB in {year}", year=year), t("{value} t", value=ssb), note, verdict)
    # F in a later year rests on no catch.
    year = last_catch_year(stock_of(result), AtAge.of(result).fishing_mortality)
    if year in summary.index:
        f = summary["fbar"].loc[year]
        standing, verdict = _standing(result, "fbar", f, t)
        label = t("F at ages {ages} in {year}", ages=fbar_ages(result), year=year)
        closed = t("the fishery was closed") if year in stock_of(result).closed_years() else ""
        note = joined(standing, closed or interval(rows[year], "fbar", t))
        yield Headline(label, t.number(f), note, verdict)
        catch = t("{value} t", value=summary["catch"].loc[year])
        is_fitted = pages_of(result).fits_catch and not closed
        label = t("Estimated catch in {year}" if is_fitted else "Catch in {year}", year=year)
        yield Headline(label, catch, "" if closed else interval(rows[year], "catch", t))


def _projected(result: Result, year: int) -> dict[Any, Any] | None:
    """The advice's own row for a year of the assessment, if it starts from an earlier one."""
    advice = Advice.find(result)
    if advice is None or advice.path is None or advice.path["year"].iloc[0] >= year:
        return None
    return advice.path.set_index("year").to_dict("index").get(year)


def _standing(result: Result, series: str, value: float, t: Translator) -> tuple[str, Verdict]:
    advice = Advice.find(result)
    if advice is None or (standing := advice.standing(series, value)) is None:
        return "", Verdict.NEUTRAL
    name, past = standing
    point = f"{NAMES[name]} ({t('estimated')})" if name in advice.estimated_points else NAMES[name]
    text = t("above {point}" if past == (series == "fbar") else "below {point}", point=point)
    return text, Verdict.ATTENTION if past else Verdict.GOOD


def _reported_catch(stock: Stock, years: pd.Index) -> pd.Series:
    """Missing in the years when some of it is known only as a sum of fleets."""
    sums = [fleet.observations for fleet in stock.fleets if fleet.parts]
    summed = {year for table in sums for year, _ in table.cells(table.values > 0)}
    catch = stock.catch_in_weight(range(years[0], years[-1] + 1))
    return pd.Series(catch, index=years).mask(years.isin(summed))


def _draw(result: Result, t: Translator) -> Figure:
    summary = result.summary
    figure, panels = plots.canvas(4, height=1.6)
    titles = {
        "catch": t("Catch"),
        "recruitment": t("Recruitment at age {age}", age=result.data.ages[0]),
        "fbar": t("Mean F at ages {ages}", ages=fbar_ages(result)),
        "ssb": t("Spawning biomass"),
    }
    reported = _reported_catch(stock_of(result), summary.index)
    for axes, (name, title) in zip(panels, titles.items(), strict=True):
        plots.band(axes, summary, name, label=t("Estimate"))
        if name == "catch" and reported.notna().any():
            plots.points(axes, summary.index, reported, label=t("Catch at age times weight"))
        plots.reference_lines(axes, levels(result, name))
        label_series(axes, name, t, title)
    return figure


def _summary(result: Result, t: Translator) -> Section:
    summary = Series.of(result).summary
    headings = {
        "year": t("Year"),
        **with_limits("recruitment", t("Recruitment (thousands)"), t),
        **with_limits("ssb", t("SSB (t)"), t),
        **with_limits("fbar", t("Mean F (per year)"), t),
        "catch": t("Catch (t)"),
        "observed": t("Observed catch (t)"),
        "tsb": t("Total biomass (t)"),
    }
    observed = _reported_catch(stock_of(result), result.summary.index)
    summary = summary.assign(observed=observed.to_numpy())
    caption = t(
        "Recruitment at age {age}, biomass, mean F at ages {ages}, and the model's catch.",
        age=result.data.ages[0],
        ages=fbar_ages(result),
    )
    return summary_section(caption, headed(summary, headings), 20, t)
