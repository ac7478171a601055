"""The natural mortality that cannibalism adds, in any age-structured model."""

from collections.abc import Iterator
from functools import partial

from baranov.data.fits import Predation
from baranov.data.result import Result
from baranov.language import Translator
from baranov.report.age_plots import draw_lines
from baranov.report.blocks import Block, Chart, Paragraph, Part, Section
from baranov.report.tables import age_table


def sections(result: Result, t: Translator) -> Iterator[Section]:
    if predation := Predation.find(result):
        yield Section(Part.FIT, t("Cannibalism"), list(_blocks(predation, t)), order=60)


def _blocks(predation: Predation, t: Translator) -> Iterator[Block]:
    yield Paragraph(
        t(
            "The fish that the estimated stock eats give a mortality M2, which is added to the "
            "natural mortality supplied. The model is refitted until M2 settles."
        )
    )
    caption = t("Fish eaten by their own species, and the mortality that this causes.")
    eaten, mortality = predation.numbers_eaten, predation.predation_mortality
    tables = {t("Numbers eaten (thousands)"): eaten, t("M2 (per year)"): mortality}
    yield Chart("cannibalism", caption, partial(draw_lines, tables, eaten.ages, t))
    yield age_table("numbers_eaten", t("Numbers eaten (thousands)"), eaten, t)
    caption = t("Mortality from cannibalism (per year)")
    yield age_table("predation_mortality", caption, mortality, t)
