"""Why `assess` chose its method; and, at the very top, that the fit cannot carry advice."""

from collections.abc import Iterator

from baranov.advice.empirical import Unfit
from baranov.data.choice import MethodChoice
from baranov.data.result import Result
from baranov.language import Translator
from baranov.registry import title_of
from baranov.report.blocks import Block, Bullets, Headline, Paragraph, Part, Section, Verdict
from baranov.report.words import joined, weight


def sections(result: Result, t: Translator) -> Iterator[Section]:
    if unfit := Unfit.find(result):
        yield Section(Part.ADVICE, "", list(_unfit(result, unfit, t)), order=-10)
    if choice := MethodChoice.find(result):
        others = [name for name in choice.allowed if name != choice.chosen]
        also = t("the data also allow {names}", names=", ".join(others)) if others else ""
        method = Headline(t("Method"), choice.chosen, joined(t.message(choice.finding), also))
        titles = Bullets([f"{name}: {t(title_of(name))}" for name in choice.allowed])
        yield Section(Part.FIT, t("Choice of method"), [method, titles], order=0)


def _unfit(result: Result, unfit: Unfit, t: Translator) -> Iterator[Block]:
    cause = t.message(unfit.finding)
    yield Headline(t("This fit"), t("cannot carry advice"), cause, Verdict.ATTENTION)
    if unfit.tac is None:
        text = t("The empirical rules give no figure either: {cause}.", cause=unfit.detail)
        yield Paragraph(text, Verdict.ATTENTION)
        return
    tac = weight(result, unfit.tac, t)
    # The headlines of a fit that did not converge are all marked as not valid.
    if result.converged:
        label = t("Catch for {year} by the empirical rule {rule}", year=unfit.year, rule=unfit.rule)
        yield Headline(label, tac, t("it does not rest on the fit"))
    text = t(
        "Base no TAC on the fit below. The empirical rule {rule}, which does not rest on it, "
        "gives {tac} for {year}. Choose the empirical rules as the method to see the "
        "calculation.",
        rule=unfit.rule,
        tac=tac,
        year=unfit.year,
    )
    yield Paragraph(text, Verdict.ATTENTION)
    if unfit.warnings:
        yield Bullets([t.message(warning) for warning in unfit.warnings])
