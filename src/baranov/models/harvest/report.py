"""The TAC from a harvest rate, and the biomass that it rests on."""

from collections.abc import Iterator
from functools import partial

from baranov.advice.records import HarvestAdvice
from baranov.advice.reference_points.long_run import RISK
from baranov.data.result import Result
from baranov.language import Translator
from baranov.models.harvest.rule import Rule
from baranov.report import plots
from baranov.report.blocks import Block, Chart, Facts, Headline, Paragraph, Part, Section, Verdict
from baranov.report.plots import Figure
from baranov.report.series import by_year
from baranov.report.tables import headed, summary_section, with_limits
from baranov.report.words import interval, joined, risk_text, weight


def sections(result: Result, t: Translator) -> Iterator[Section]:
    if advice := HarvestAdvice.find(result):
        yield Section(Part.ADVICE, "", list(_advice(result, advice, t)), order=10)
    if result.summary["biomass"].notna().any():
        yield Section(Part.STATUS, "", list(_status(result, t)), order=10)
    headings = {
        "year": t("Year"),
        **with_limits("biomass", t("Biomass ({unit})"), t),
        "catch": t("Catch ({unit})"),
        "harvest_rate": t("Share taken"),
    }
    frame = headed(result.tables["summary"].dropna(axis=1, how="all"), headings)
    yield summary_section(t("Estimated biomass, and the catch."), frame, 10, t)


def _advice(result: Result, advice: HarvestAdvice, t: Translator) -> Iterator[Block]:
    title = t("Fixed share") if advice.rule == Rule.SHARE else t("Babayan's rule")
    stock = {"biomass": weight(result, advice.biomass, t), "year": advice.biomass_year}
    basis = t("{share:.1%} of {biomass}, the biomass of {year}", share=advice.share, **stock)
    label = t("Recommended TAC for {year}", year=advice.year)
    yield Headline(label, weight(result, advice.tac, t), joined(title, basis), is_tac=True)
    if advice.risk is not None and advice.blim:
        label, note = t("Risk that the TAC leaves less than Blim"), weight(result, advice.blim, t)
        verdict = Verdict.of(advice.risk <= RISK)
        yield Headline(label, risk_text(advice.risk, t), f"Blim = {note}", verdict)
    if advice.share_low is not None and advice.share_high is not None and advice.tac:
        limits = {"low": 100 * advice.share_low, "high": 100 * advice.share_high}
        value, note = f"{t.number(100 * advice.share, 1)}%", interval(limits, "", t, 1)
        yield Headline(t("Share of the true stock that the TAC takes"), value, note)
    facts = [(t("Target share"), t.number(advice.harvest_rate))]
    facts += [(name, weight(result, level, t)) for name, level in _levels(result).items()]
    if advice.rule == Rule.BABAYAN:
        facts.append((t("Share at or below Blim"), t.number(result.settings.least_rate)))
    yield Facts(facts)
    yield Paragraph(
        t(
            "No forecast is made: the stock in the year of the TAC is taken to be as it was "
            "estimated. The limits and the risk hold only the error of that estimate."
        )
    )


def _levels(result: Result) -> dict[str, float]:
    levels = {"Blim": result.settings.blim, "Btr": result.settings.btr}
    return {name: level for name, level in levels.items() if level}


def _status(result: Result, t: Translator) -> Iterator[Block]:
    last = result.tables["summary"].dropna(subset="biomass").to_dict("records")[-1]
    label = t("Estimated biomass in {year}", year=last["year"])
    yield Headline(label, weight(result, last["biomass"], t), interval(last, "biomass", t))
    caption = t("Estimated biomass, with any 95% limits, and the catch.")
    yield Chart("summary", caption, partial(_draw, result, t))


def _draw(result: Result, t: Translator) -> Figure:
    summary = result.summary
    figure, (axes,) = plots.canvas()
    if summary["catch"].notna().any():
        axes.bar(summary.index, summary["catch"], color="#C4C4C4", label=t("Catch"))
    axes.vlines(summary.index, summary["biomass_low"], summary["biomass_high"], color=plots.SKY)
    axes.plot(summary.index, summary["biomass"], "o", color=plots.BLUE, label=t("Biomass"))
    if advice := HarvestAdvice.find(result):
        axes.bar([advice.year], [advice.tac], color=plots.VERMILION, label=t("This advice"))
    plots.reference_lines(axes, _levels(result))
    by_year(axes, "", t("Biomass ({unit})"), t)
    return figure
