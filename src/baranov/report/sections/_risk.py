"""The back-tested risk beside the model's own, in words."""

from collections.abc import Callable, Iterator

from baranov.advice.ability import has_ages
from baranov.advice.backtest.record import Backtest
from baranov.advice.records import Advice
from baranov.advice.reference_points.long_run import RISK
from baranov.data.result import Result
from baranov.language import Translator
from baranov.report.blocks import Headline, Paragraph, Verdict
from baranov.report.words import joined, risk_text, weight


def backtest_headlines(
    result: Result, advice: Advice, biomass: Callable[[float], str], t: Translator
) -> Iterator[Headline]:
    """``biomass`` words one, in its unit or as a share of Bmsy."""
    risk, catch, record = advice.backtest_risk, advice.backtest_catch, Backtest.find(result)
    if risk is None or catch is None or record is None:
        return
    stock = t("SSB") if has_ages(result.model) else t("biomass")
    label = t("Back-tested risk of {stock} below Blim in {year}", stock=stock, year=advice.year + 1)
    note = t("allows for {basis}", basis=t.message(record.basis))
    if advice.risk is None:
        note = joined(note, f"Blim = {biomass(advice.points['blim'])}")
    yield Headline(label, risk_text(risk, t), note, Verdict.of(risk <= RISK))
    label = t("Catch in {year} that keeps that risk at {limit:.0%}", year=advice.year, limit=RISK)
    note = t("an upper limit, not advice") if catch else t("the risk is higher even with no catch")
    yield Headline(label, weight(result, catch, t), note)


def beside_backtest(held: Paragraph, t: Translator) -> Paragraph:
    """``held`` says what the model's own limits and risk hold."""
    added = t(
        "That is the model alone. The back-tested limits and risk add the misses of the past."
    )
    return Paragraph(f"{held.text} {added}")
