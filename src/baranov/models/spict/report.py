"""A SPiCT fit: its data, reference points, parameters and catch options."""

from collections.abc import Iterator
from functools import partial

import pandas as pd

from baranov.advice.records import Advice, Withheld
from baranov.data.result import Result
from baranov.data.settings import dotted
from baranov.data.timed import EFFORT
from baranov.language import Translator
from baranov.models.spict import plots as figures
from baranov.models.spict.checks import series_name
from baranov.models.spict.layout import Layout
from baranov.models.spict.records import Estimates, Management, ResidualTests
from baranov.models.spict.settings import ReferencePoints
from baranov.report.blocks import Block, Chart, Part, Section, Table
from baranov.report.sections.biomass import BiomassPages
from baranov.report.tables import headed


def sections(result: Result, t: Translator) -> Iterator[Section]:
    fit, layout = Estimates.of(result), Layout(result.data, result.settings)
    yield Section(Part.DATA, "", list(_data(layout, fit, t)), order=10)
    yield Section(Part.FIT, t("Reference points"), list(_points(result, fit, t)), order=10)
    yield Section(Part.FIT, t("Parameters"), list(_parameters(layout, fit, t)), order=80)
    if (tests := ResidualTests.find(result)) and len(tests.table):
        yield Section(Part.DIAGNOSTICS, t("SPiCT's own tests"), [_tests(tests, t)], order=11)
    # Advice has its own year and scenarios, and a report should give one TAC.
    if (rules := Management.find(result)) and not (Advice.find(result) or Withheld.find(result)):
        title = t("Catch in {year} under the usual rules", year=fit.management_year)
        yield Section(Part.SCENARIOS, title, [_management(rules, t)], order=70)


class SpictPages(BiomassPages):
    """Its time is continuous, and it fits the catch too."""

    STATUS = "Catch, biomass and status. F is an instantaneous rate, without its seasons."
    SUMMARY = "The catch of each year, and biomass and F at its start."
    FITS = "fit_to_data", "Fit to the data", "The observations, and the fit with its 95% interval."
    CATCH_AT = 0.5

    def labels(self, result: Result, t: Translator) -> tuple[str, str]:
        year, share = divmod(Estimates.of(result).last_observed_time, 1)
        when = {"year": int(year), "month": int(12 * share) + 1}
        biomass = t("B/Bmsy in month {month} of {year}", **when)
        return biomass, t("F/Fmsy in month {month} of {year}", **when)

    def states(self, result: Result) -> pd.DataFrame:
        fit = Estimates.of(result)
        return fit.states.set_index("time").loc[: fit.management_year]

    def fits(self, result: Result, t: Translator) -> pd.DataFrame:
        rows = _named(Estimates.of(result).observations, t)
        return rows.assign(time=rows["time"] + rows["length"] / 2)


def _named(frame: pd.DataFrame, t: Translator) -> pd.DataFrame:
    return frame.assign(series=[t.message(series_name(name)) for name in frame["series"]])


def _data(layout: Layout, fit: Estimates, t: Translator) -> Iterator[Table]:
    rows = []
    for name, series in layout.observed.items():
        timing = (series.time % 1).mean() if name in layout.indices else None
        rows.append((name, series.year[0], series.year[-1], len(series), timing))
    headings = [t("Series"), t("First year"), t("Last year"), t("Values"), t("Share of the year")]
    frame = _named(pd.DataFrame(rows, columns=["series", *"abcd"]), t).set_axis(headings, axis=1)
    note = t(
        "The share of the year is the mean time of an index. In a yearly table it is 0, the "
        "start of the year, unless the setting index_timing gives it."
    )
    yield Table("indices", t("The series used."), frame, {headings[-1]: 2}, note=note)
    columns = {"series": t("Series"), "year": t("Year"), "share": t("Share of the year")}
    columns |= {"length": t("Length (years)"), "observed": t("Observed"), "predicted": t("Fitted")}
    shares = fit.observations["time"] - fit.observations["year"]
    frame = headed(_named(fit.observations.assign(share=shares), t), columns)
    decimals = {columns[key]: [None] * len(frame) for key in ("observed", "predicted")}
    yield Table("data", t("Every observation."), frame, decimals, folded=True)


def _three_digits(name: str, caption: str, frame: pd.DataFrame) -> Table:
    """For numbers that are many powers of ten apart."""
    return Table(name, caption, frame, {heading: [None] * len(frame) for heading in frame.columns})


def _points(result: Result, fit: Estimates, t: Translator) -> Iterator[Block]:
    names = {"msy": "MSY", "bmsy": "Bmsy", "fmsy": "Fmsy"}
    if fit.points_used == ReferencePoints.STOCHASTIC:
        plain = "{point}, without process noise"
        names |= {f"deterministic_{key}": t(plain, point=name) for key, name in names.items()}
    names |= {"k": "K", "r": "r", "bmsy_over_k": "Bmsy/K"}
    rows = fit.quantities.set_index("name").loc[list(names)].assign(name=list(names.values()))
    headings = {"name": t("Quantity"), "estimate": t("Estimate")}
    headings |= {"low": t("Low"), "high": t("High")}
    caption = t("Estimates with 95% limits. MSY, Bmsy and K are in {unit}.")
    yield _three_digits("spict_points", caption, headed(rows, headings))
    caption = t("The production curve, and each year's catch plus its gain in estimated biomass.")
    yield Chart("production_curve", caption, partial(figures.draw_production, result, t))


def _parameters(layout: Layout, fit: Estimates, t: Translator) -> Iterator[Table]:
    meanings = {
        "m": t("Deterministic MSY"),
        "k": t("Carrying capacity"),
        "n": t("Shape of the production curve"),
        "biomass_sd": t("Process noise of biomass"),
        "f_sd": t("Process noise of F"),
        "catch_sd": t("Error of the catch"),
        "effort_sd": t("Error of the effort"),
        "index_sd": t("Error of the index"),
        "q": t("Catchability"),
        "effort_q": t("F per unit of effort"),
        "season": t("Coefficient of the season"),
    }
    words = [f"{meanings[name]}: {of}" if of else meanings[name] for name, of in layout.parameters]
    rows = fit.parameters.assign(name=fit.parameters["name"].str.removeprefix("log"), meaning=words)
    rows = rows[(rows["name"] != "sde") | (EFFORT in layout.rows)]
    headings = {"meaning": t("Parameter"), "name": t("Name"), "value": t("Estimate")}
    headings |= {"low": t("Low"), "high": t("High")}
    caption = t("The most likely parameters, with 95% limits.")
    yield _three_digits("parameters", caption, headed(rows, headings))
    given = dotted(layout.settings.priors.model_dump(exclude_none=True))
    names = [key.removesuffix(".median") for key in given if key.endswith(".median")]
    priors = [(name, given[f"{name}.median"], given[f"{name}.sd"]) for name in names]
    if priors:
        frame = pd.DataFrame(priors, columns=[t("Name"), t("Median"), t("Standard deviation")])
        caption = t("The lognormal priors. The standard deviation is that of the log.")
        yield _three_digits("priors", caption, frame)


def _tests(tests: ResidualTests, t: Translator) -> Table:
    headings = {"series": t("Series"), "n": t("Values"), "bias_p": t("p: bias")}
    headings |= {"lag_p": t("p: lags 1 to 4, the least"), "box_pierce_p": t("p: Box–Pierce")}
    headings |= {"normality_p": t("p: normality")}
    caption = t("The tests of SPiCT's guidelines, on all residuals. Each should be above 0.05.")
    decimals = dict.fromkeys(list(headings.values())[2:], 4)
    frame = headed(_named(tests.table, t), headings)
    return Table("spict_residual_tests", caption, frame, decimals)


def _management(rules: Management, t: Translator) -> Table:
    names = {
        "ices": t("ICES rule: the 35th percentile of the catch"),
        "all_three_fractiles": t("35th percentiles of the catch, B/Bmsy and Fmsy/F"),
        "hockey_stick_median": t("The ICES rule's F, median catch"),
        "fmsy_median": t("Fmsy, median catch"),
        "own": t("The rule in the settings"),
        "unchanged_f": t("Unchanged F, median catch"),
    }
    headings = {"rule": t("Rule"), "catch": t("Catch"), "f_over_fmsy": "F/Fmsy"}
    headings |= {"next_b_over_bmsy": t("B/Bmsy a year later")}
    frame = headed(rules.table.assign(rule=rules.table["rule"].map(names)), headings)
    caption = t("For the first year after the data. The command advice recommends a TAC.")
    return Table("management", caption, frame, dict.fromkeys(frame.columns[2:], 2), marked=[0])
