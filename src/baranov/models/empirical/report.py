"""An empirical rule: the advice, its calculation line by line, and the series behind it."""

from collections.abc import Iterator
from functools import partial

import pandas as pd

from baranov.advice.empirical import RuleAdvice
from baranov.data.result import Result
from baranov.language import Translator
from baranov.models.empirical.rules import Rule
from baranov.report import plots
from baranov.report.blocks import (
    Block,
    Bullets,
    Chart,
    Code,
    Headline,
    Paragraph,
    Part,
    Section,
    Table,
    Verdict,
)
from baranov.report.inputs.data_limited import length_heading
from baranov.report.plots import Figure
from baranov.report.series import by_year
from baranov.report.tables import headed, summary_section
from baranov.report.words import between, joined, percent, span, weight

KEPT_FILE = "empirical.toml"
_FORMULAS = {"rfb": "A × r × f × b × m", "rb": "A × r × b × m", "chr": "I × H × b × m"}
_FORMULAS[Rule.ONE_OVER_TWO] = _FORMULAS[Rule.RB]

Line = tuple[str, float]


def sections(result: Result, t: Translator) -> Iterator[Section]:
    advice = RuleAdvice.of(result)
    yield Section(Part.ADVICE, "", list(_advice(result, advice, t)), order=10)
    yield Section(Part.ADVICE, t("The calculation"), list(_sheet(result, advice, t)), order=20)
    yield Section(Part.STATUS, "", list(_status(result, advice, t)), order=10)
    headings = {"year": t("Year"), "catch": t("Catch"), "advice": t("Advised catch")}
    headings |= {"index": t("Abundance index"), "harvest_rate": t("Catch over index")}
    headings |= {"mean_length": t("Mean length"), "f": "f"}
    frame = headed(result.tables["summary"].dropna(axis=1, how="all"), headings)
    yield summary_section(t("The series that the rule reads."), frame, 10, t)
    if KEPT_FILE in result.files:
        text = t(
            "These values are set once and then kept. For the next advice, give this result's "
            "{file} with --config.",
            file=KEPT_FILE,
        )
        blocks: list[Block] = [Paragraph(text), Code(result.files[KEPT_FILE].decode())]
        yield Section(Part.FIT, t("Values to keep"), blocks, order=20)


def printed(result: Result, t: Translator) -> Iterator[str]:
    advice = RuleAdvice.of(result)
    for label, value in _lines(result, advice, t):
        yield f"  {label}: {t.number(value)}"
    yield from map(t.message, advice.steps)


def _years(advice: RuleAdvice) -> str:
    return between(advice.year, advice.year + advice.years_valid - 1)


def _advice(result: Result, advice: RuleAdvice, t: Translator) -> Iterator[Block]:
    tac, years = weight(result, advice.tac, t), _years(advice)
    change = "" if advice.change is None else percent(advice.change, t)
    note = joined(
        t("empirical rule {rule}", rule=advice.rule),
        t("in each year") if advice.years_valid > 1 else "",
        change and t("{change} from the last advice", change=change),
        t("held by the stability clause") if advice.capped else "",
    )
    yield Headline(t("Recommended TAC for {year}", year=years), tac, note, is_tac=True)
    if advice.landings is not None:
        note = t("{share:.0%} of the catch is discarded", share=advice.discard_rate)
        yield Headline(t("Landings at that catch"), weight(result, advice.landings, t), note)
    for warning in result.warnings:
        yield Paragraph(t.message(warning), Verdict.ATTENTION)
    text = t(
        "An empirical rule follows the data. It estimates neither the size of the stock nor the "
        "risk to it."
    )
    if advice.rule == Rule.RB:
        text += " " + t(
            "The rule rb is the last resort: it has no target, and cuts the catch over time."
        )
    yield Paragraph(text)


def _sheet(result: Result, advice: RuleAdvice, t: Translator) -> Iterator[Block]:
    lines = list(_lines(result, advice, t))
    frame = pd.DataFrame(lines, columns=[t("Step"), t("Value")])
    caption = t("The rule {rule}. Catches are in {unit}.", rule=advice.rule)
    note = t("The figures are rounded here, and not in the calculation.")
    final = [row for row, (label, _) in enumerate(lines) if label == _final(advice, t)]
    decimals = {t("Value"): [None] * len(lines)}
    yield Table("calculation", caption, frame, decimals, marked=final, note=note)
    if advice.steps:
        yield Bullets([t.message(step) for step in advice.steps])


def _final(advice: RuleAdvice, t: Translator) -> str:
    return t("Catch advice for {years}", years=_years(advice))


def _lines(result: Result, advice: RuleAdvice, t: Translator) -> Iterator[Line]:
    survival = result.settings.discard_survival
    yield t("A: previous catch advice, for {year}", year=advice.year - 1), advice.previous_advice
    if survival:
        yield t("Discards that survive (%)"), 100 * survival
        yield t("A as dead catch, which the rule and its limit count"), advice.base
    yield from _index_lines(advice, t)
    of_some_rules = {
        t("Length at first capture, Lc"): advice.lc,
        t("Mean length from Lc up, Lmean"): advice.mean_length,
        t("Mean length at F = M, LF=M"): advice.reference_length,
        t("f: fishing pressure proxy, Lmean / LF=M"): advice.f,
        t("H: target catch over index"): advice.harvest_rate,
    }
    yield from ((label, value) for label, value in of_some_rules.items() if value is not None)
    if advice.r is not None:
        yield t("I: last index ({years})", years=advice.index_a_years[-1]), advice.status_index
    yield t("Index trigger, Itrigger"), advice.itrigger
    yield t("b: biomass safeguard, I / Itrigger but at most 1"), advice.b
    yield t("m: precautionary multiplier"), advice.m
    yield _FORMULAS[advice.rule], advice.uncapped
    if advice.capped:
        clause = "Stability clause ({low:+.0%} to {high:+.0%} of A): applied"
    elif advice.b < 1 and advice.rule != Rule.ONE_OVER_TWO:
        clause = "Stability clause ({low:+.0%} to {high:+.0%} of A): off, as b is below 1"
    else:
        clause = "Stability clause ({low:+.0%} to {high:+.0%} of A): not needed"
    lowest, highest = Rule(advice.rule).limits
    yield t(clause, low=lowest - 1, high=highest - 1), advice.dead_catch
    yield _final(advice, t), advice.tac
    if advice.discard_rate is not None and advice.landings is not None:
        yield t("Discard rate (%)"), 100 * advice.discard_rate
        yield t("Landings at that catch"), advice.landings
    if advice.change is not None:
        yield t("Change in the advice (%)"), 100 * advice.change


def _index_lines(advice: RuleAdvice, t: Translator) -> Iterator[Line]:
    years = span(advice.index_a_years)
    if advice.r is None or advice.index_b is None:
        yield t("I: last index ({years})", years=years), advice.index_a
        return
    yield t("Index A ({years})", years=years), advice.index_a
    yield t("Index B ({years})", years=span(advice.index_b_years or ())), advice.index_b
    yield t("r: stock trend, index A / index B"), advice.r


def _status(result: Result, advice: RuleAdvice, t: Translator) -> Iterator[Block]:
    ratio = advice.status_index / advice.itrigger
    verdict = Verdict.of(advice.b >= 1)
    yield Headline(t("Index over Itrigger"), t.number(ratio, 2), advice.index, verdict)
    if advice.f is not None:
        verdict = Verdict.of(advice.f >= 1)
        note = t("F is at most M") if advice.f >= 1 else t("F is above M")
        yield Headline(t("Mean length over LF=M"), t.number(advice.f, 2), note, verdict)
    caption = t("The series that the rule reads, with its reference levels.")
    yield Chart("summary", caption, partial(_draw, result, advice, t))


def _draw(result: Result, advice: RuleAdvice, t: Translator) -> Figure:
    summary = result.summary
    figure, panels = plots.canvas(3 + ("mean_length" in summary), height=1.6)
    catch, index, rate = panels[:3]
    catch.bar(summary.index, summary["catch"], color="#C4C4C4")
    if summary["advice"].notna().any():
        plots.points(catch, summary.index, summary["advice"], label=t("Advised catch"))
    years = range(advice.year, advice.year + advice.years_valid)
    tacs = [advice.tac] * len(years)
    plots.points(catch, years, tacs, label=t("This advice"), color=plots.VERMILION)
    by_year(catch, t("Catch"), t.unit, t)

    index.plot(summary.index, summary["index"], marker=".", color=plots.BLUE)
    means = (advice.index_a, advice.index_a_years), (advice.index_b, advice.index_b_years)
    for mean, mean_years in means:
        if mean and mean_years:
            ends = mean_years[0] - 0.4, mean_years[-1] + 0.4
            label = t("The means that the rule reads")
            index.plot(ends, [mean] * 2, color=plots.ORANGE, label=label)
    plots.reference_lines(index, {"Itrigger": advice.itrigger})
    by_year(index, t("Abundance index"), advice.index, t)

    rate.plot(summary.index, summary["harvest_rate"], marker=".", color=plots.BLUE)
    plots.reference_lines(rate, {"H": advice.harvest_rate} if advice.harvest_rate else {})
    by_year(rate, t("Catch over index"), t("Ratio"), t)
    if "mean_length" in summary and advice.reference_length:
        unit = str(result.settings.unit or result.data.lengths.unit)
        panels[3].plot(summary.index, summary["mean_length"], marker=".", color=plots.BLUE)
        plots.reference_lines(panels[3], {"LF=M": advice.reference_length})
        by_year(panels[3], t("Mean length"), length_heading(unit, t), t)
    return figure
