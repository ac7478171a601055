"""A harvest rate as the Word report sets it out."""

from collections.abc import Iterator

from baranov.advice.records import HarvestAdvice
from baranov.data.result import Result
from baranov.language import Translator
from baranov.report.blocks import Block, Paragraph
from baranov.report.method import Equation
from baranov.report.words import weight

HARVEST = Equation(
    "The TAC is a share of the last estimate of biomass:",
    r"Y = u B",
    {"Y": "the TAC", "u": "the share that the rule gives"},
)


def working(result: Result, t: Translator) -> Iterator[Block]:
    advice, least = HarvestAdvice.of(result), result.settings.least_rate
    share, biomass = t.number(advice.share, 4), t.number(advice.biomass)
    if advice.blim and advice.btr and advice.blim < advice.biomass < advice.btr:
        low, top, blim, btr = map(t.number, (least, advice.harvest_rate, advice.blim, advice.btr))
        yield Paragraph(
            f"u = {low} + ({top} − {low}) × ({biomass} − {blim}) / ({btr} − {blim}) = {share}"
        )
    yield Paragraph(f"Y = {share} × {biomass} = {weight(result, advice.tac, t)}")
