"""Says that the estimates are somebody else's, and what any risk then leaves out."""

from collections.abc import Iterator

from baranov.advice.backtest.record import Backtest
from baranov.data.result import Result
from baranov.language import Translator
from baranov.report.blocks import Paragraph, Part, Section, Verdict


def printed(result: Result, t: Translator) -> Iterator[str]:
    yield t(
        "N and F come from an assessment made elsewhere, without their errors. Limits and risk "
        "leave out the error in the present stock and its F, any retrospective bias, and error "
        "in that model. The setting numbers_sd of [advice] adds an assumed error in the stock."
    )
    if Backtest.find(result):
        yield t(
            "That is the model alone. The back-tested limits and risk add the misses of the past."
        )


def sections(result: Result, t: Translator) -> Iterator[Section]:
    caveats = [Paragraph(text, Verdict.ATTENTION) for text in printed(result, t)]
    yield Section(Part.STATUS, "", caveats, order=0)
    text = t("Nothing was fitted here, so there are no residuals and no retrospective analysis.")
    yield Section(Part.FIT, "", [Paragraph(text)], order=0)
