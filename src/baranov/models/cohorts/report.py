"""The cohort model: its catch forecast, both stages, and the chosen cohorts."""

from collections.abc import Iterator
from functools import partial

from baranov.advice.ability import has_ages
from baranov.data.result import Result
from baranov.language import Translator
from baranov.models.cohorts import plots as draw
from baranov.report.blocks import Block, Chart, Facts, Headline, Paragraph, Part, Section, Table
from baranov.report.tables import age_table, headed, summary_section
from baranov.report.words import fbar_ages, joined, span


def in_numbers(result: Result, t: Translator) -> Iterator[Section]:
    yield Section(Part.ADVICE, "", list(_forecast(result, t)), order=10)
    yield Section(Part.STATUS, "", list(_status(result, t)), order=10)
    caption = t("Mean F at ages {ages}, and totals over all ages.", ages=fbar_ages(result))
    yield summary_section(caption, headed(result.tables["summary"], _headings(t)), 0, t)
    yield from stages(result, t)


def printed(result: Result, t: Translator) -> Iterator[str]:
    if result.data.weight is None:
        yield t("For a TAC, add a table 'weight' of mean weights at age, and one of 'maturity'.")


def stages(result: Result, t: Translator) -> Iterator[Section]:
    shown = _shown(result)
    caption = t("Observed log abundance and log catch along each cohort.")
    paths = partial(draw.all_cohorts, result, "observed", shown, t)
    yield Section(Part.DATA, "", [Chart("cohorts_observed", caption, paths)], order=20)
    yield Section(Part.FIT, t("Stage 1: the separable model"), list(_first(result, shown, t)), 10)
    yield Section(Part.FIT, t("Stage 2: the posterior"), list(_second(result, t)), order=20)
    for number in shown:
        year_class = result.data.year_classes[number - 1]
        title = t("Cohort {number} (year class {year})", number=number, year=year_class)
        yield Section(Part.FIT, title, list(_cohort(result, number, t)), order=30)


def _shown(result: Result) -> list[int]:
    """As set, or else the last cohort to reach the last age and one that is half way there."""
    data = result.data
    chosen = [data.cohort_number(label) for label in result.settings.show_cohorts]
    usual = [len(data.years), len(data.years) + len(data.ages) // 2]
    return list(dict.fromkeys([number for number in chosen if number] or usual))


def _forecast(result: Result, t: Translator) -> Iterator[Block]:
    table = result.tables["catch_forecast"]
    first = table.to_dict("records")[0]
    label = t("Catch in numbers in {year}", year=first["year"])
    basis = t("at the last year's F × {multiple:g}", multiple=first["f_multiplier"])
    note = joined(t("in the unit of the input"), basis)
    yield Headline(label, t.number(first["catch_numbers"]), note)
    if "catch_weight" in first:
        label = t("Catch in weight in {year}", year=first["year"])
        yield Headline(label, t.number(first["catch_weight"]), t("numbers times weight"))
    text = (
        "This is a forecast, not a TAC: tables of abundance and catch give no spawning biomass "
        "or reference points. Numbers are in the unit of the input. Recruitment is the geometric "
        "mean of the first age in {years}."
    )
    recent = result.data.years[-result.settings.recruitment_years :]
    yield Paragraph(" ".join([t(text, years=span(recent)), *printed(result, t)]))
    yield Table("catch_forecast", t("The catch forecast."), headed(table, _headings(t)))


def _headings(t: Translator) -> dict[str, str]:
    return {
        "year": t("Year"),
        "f_multiplier": t("F multiplier"),
        "fbar": t("Mean F (per year)"),
        "abundance": t("Abundance (the input's unit)"),
        "catch_numbers": t("Catch (the input's unit)"),
        "catch_weight": t("Catch in weight"),
    }


def _status(result: Result, t: Translator) -> Iterator[Block]:
    year, last = result.summary.index[-1], result.summary.iloc[-1]
    ages, unit = fbar_ages(result), t("in the unit of the input")
    yield Headline(t("Abundance in {year}", year=year), t.number(last["abundance"]), unit)
    yield Headline(t("F at ages {ages} in {year}", ages=ages, year=year), t.number(last["fbar"]))
    caption = t("Abundance and catch in numbers, summed over ages.")
    yield Chart("totals", caption, partial(draw.totals, result, t))


def _first(result: Result, shown: list[int], t: Translator) -> Iterator[Block]:
    losses = {
        "l1": "sum of absolute residuals",
        "squares": "sum of squared residuals",
        "largest": "weighted sum of the largest residuals",
    }
    yield Facts(
        [
            (t("Measure of fit"), t(losses[result.settings.loss])),
            (t("Objective"), t.number(result.values["objective"], 3)),
            (t("Number of parameters"), str(result.values["n_parameters"])),
            (t("The last age is a plus group"), t.yes_or_no(result.values["plus_group"])),
        ]
    )
    caption = t("Log abundance and log catch along each cohort, by the stage-1 model.")
    paths = partial(draw.all_cohorts, result, "deterministic", shown, t)
    yield Chart("cohorts_deterministic", caption, paths)
    caption = t("Natural (M) and fishing (F) mortality.")
    yield Chart("mortality", caption, partial(draw.mortality, result, t))
    headings = {"objective": t("Objective"), "log_likelihood": t("Log-likelihood (grid)")}
    headings |= {"starts": t("Starts that reached it"), "chosen": t("Chosen")}
    frame = headed(result.tables["stage1_fits"], headings)
    decimals = {t("Objective"): 3, t("Log-likelihood (grid)"): 2}
    yield Table("stage1_fits", t("The optima that stage 1 found."), frame, decimals)
    if not has_ages(result.model):
        caption = t("Fishing mortality at age (per year)")
        yield age_table("fishing_mortality", caption, result.by_age("fishing_mortality"), t)
    caption = t("Natural mortality at age (per year)")
    yield age_table("natural_mortality", caption, result.by_age("natural_mortality"), t)


def _second(result: Result, t: Translator) -> Iterator[Block]:
    settings = result.settings
    particles = t("{count} particles", count=settings.particles)
    yield Facts(
        [
            (t("Method"), t("exact, on a grid") if settings.method == "grid" else particles),
            (t("Log-likelihood"), t.number(result.values["log_likelihood"], 2)),
            (t("Residual densities for each age"), t.yes_or_no(settings.residuals_by_age)),
        ]
    )
    caption = t("Kernel densities of the residuals: their peaks, and below, their whole range.")
    yield Chart("residual_densities", caption, partial(draw.residual_densities, result, t))
    if not has_ages(result.model):
        yield age_table("numbers", t("Smoothed median abundance"), result.by_age("numbers"), t)
    if "particle_check" in result.tables:
        names = {
            "particles": t("Particles"),
            "median_error": t("Median error"),
            "mean_error": t("Mean error"),
            "largest_error": t("Largest error"),
            "log_likelihood_error": t("Error of the log-likelihood"),
            "collapsed_cells": t("Collapsed cells"),
        }
        caption = t("Errors of the particle medians of log abundance, against the exact ones.")
        decimals = dict.fromkeys(list(names.values())[1:4], 4)
        frame = result.tables["particle_check"].rename(columns=names)
        yield Table("particle_check", caption, frame, decimals)


def _cohort(result: Result, number: int, t: Translator) -> Iterator[Block]:
    states = result.tables["states"]
    rows = states[states["cohort"] == number]
    caption = t(
        "Densities of log abundance, marked by age: smoothed (solid) and predicted (dashed). "
        "Beside them, their medians with 95% intervals."
    )
    yield Chart(f"cohort_{number}", caption, partial(draw.one_cohort, result, rows, t))
    names = {
        "age": t("Age"),
        "year": t("Year"),
        "observed": t("Observed"),
        "deterministic": t("Stage 1"),
        "median": t("Median"),
        "mad": t("Median absolute deviation"),
        "q025": t("Low"),
        "q975": t("High"),
    }
    note = t("Low and high are 95% limits. Years after the data are predicted.")
    marked = [row for row, collapsed in enumerate(rows["collapsed"]) if collapsed]
    if marked:
        note += " " + t("The weights collapsed in the marked rows.")
    frame = headed(rows, names)
    decimals = dict.fromkeys(frame.columns[2:], 4)
    caption = t("Log abundance of cohort {number} by age.", number=number)
    yield Table(f"cohort_{number}", caption, frame, decimals, marked=marked, note=note)
