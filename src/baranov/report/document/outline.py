"""The chapters of a Word report: those of a TAC justification, or without a TAC the page's own."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum

from baranov.advice.records import Advice, Tac
from baranov.advice.tac import tac_of
from baranov.data.choice import MethodChoice
from baranov.data.result import Result
from baranov.language import Translator
from baranov.registry import title_of
from baranov.report.blocks import Block, Facts, Headline, Paragraph, Part, Section
from baranov.report.document.sources import cited
from baranov.report.document.working import working
from baranov.report.method import Described, Equation
from baranov.report.words import weight


class Topic(StrEnum):
    """The chapters in which Russian assessors justify a TAC, in order."""

    DATA = "The available data"
    METHOD = "The choice of method"
    HISTORY = "The history of the stock and the fishery"
    POINTS = "Biological reference points"
    RULE = "The harvest control rule"
    FORECAST = "The forecast of the stock"
    TAC = "The recommended TAC"
    DIAGNOSTICS = "Analysis and diagnostics of the results"
    ENVIRONMENT = "The fishery's effect on the environment"


@dataclass(frozen=True)
class Manuscript:
    """What an author adds to a result.

    Attributes:
        stock: Its name, in place of the data's.
        texts: By the name of a `Topic`. ``{year}`` and ``{tac}`` stand for those of the advice.
        companions: Further results about the same assessment, such as a test of its rule.
    """

    stock: str = ""
    texts: Mapping[str, str] = field(default_factory=dict)
    companions: Sequence[Result] = ()


@dataclass(frozen=True)
class Passage:
    title: str
    blocks: Sequence[Block | Equation]


@dataclass(frozen=True)
class Chapter:
    """``prompt`` asks the author for what no calculation can supply. ``opening`` answers it."""

    title: str
    passages: Sequence[Passage] = ()
    has_checklist: bool = False
    prompt: str = ""
    opening: Sequence[Block] = ()


_BY_PART = {
    Part.ADVICE: Topic.TAC,
    Part.STATUS: Topic.HISTORY,
    Part.CHECKLIST: Topic.DIAGNOSTICS,
    Part.DATA: Topic.DATA,
    Part.FIT: Topic.METHOD,
    Part.DIAGNOSTICS: Topic.DIAGNOSTICS,
    Part.SCENARIOS: Topic.TAC,
}
_BY_TITLE = {
    "Summary by year": Topic.HISTORY,
    "The stock at age": Topic.HISTORY,
    "Fit to the data": Topic.DIAGNOSTICS,
    "Fit to the indices": Topic.DIAGNOSTICS,
    "Reference points": Topic.POINTS,
    "Forecast": Topic.FORECAST,
    "Basis of the scenarios": Topic.FORECAST,
    "History of the advice": Topic.HISTORY,
    "Forecast under constant catches": Topic.FORECAST,
    "The plan": Topic.FORECAST,
    "Constraints": Topic.RULE,
    "The control rule": Topic.RULE,
    "The rule over ten years": Topic.DIAGNOSTICS,
    "Survey error": Topic.DIAGNOSTICS,
}
"""The sections that do not go where the rest of their part goes."""


def chapters_of(
    result: Result,
    sections: Sequence[Section],
    t: Translator,
    texts: Mapping[str, str],
    further: Sequence[Passage] = (),
) -> list[Chapter]:
    """``further`` goes at the end of the diagnostics."""
    if tac := tac_of(result):
        chapters = list(_justification(result, tac, sections, t, texts, further))
    else:
        chapters = list(_as_on_the_page(result, sections, t))
    if sources := cited(result, t):
        chapters.append(Chapter(t("References"), [Passage("", list(map(Paragraph, sources)))]))
    return chapters


def _as_on_the_page(
    result: Result, sections: Sequence[Section], t: Translator
) -> Iterator[Chapter]:
    for part in Part:
        passages = [Passage(s.title, s.blocks) for s in sections if s.part is part]
        if part is Part.FIT and result.model.ability(Described) is not None:
            passages.insert(0, _method(result, t))
        if passages or part is Part.CHECKLIST:
            yield Chapter(t(part.value), passages, has_checklist=part is Part.CHECKLIST)


def _justification(
    result: Result,
    tac: Tac,
    sections: Sequence[Section],
    t: Translator,
    texts: Mapping[str, str],
    further: Sequence[Passage],
) -> Iterator[Chapter]:
    leading = (s for s in sections if s.part in (Part.ADVICE, Part.STATUS))
    headlines = [b for section in leading for b in section.blocks if isinstance(b, Headline)]
    caveat = t(
        "The chapters follow the usual outline of a TAC justification. This document claims no "
        "compliance with any regulation; check it against those in force."
    )
    yield Chapter(t("Main results"), [Passage("", headlines)], prompt="" if texts else caveat)
    prompts = {
        Topic.DATA: t("Describe how the data were collected, and their level of information."),
        Topic.METHOD: t("Say why the method suits this stock."),
        Topic.ENVIRONMENT: t("No calculation covers this chapter. Write it here."),
    }
    placed = [(Topic.METHOD, _method(result, t))]
    for section in sections:
        placed += _placed(section, t)
    placed += [(Topic.DIAGNOSTICS, passage) for passage in further]
    for number, topic in enumerate(Topic, 1):
        passages = [passage for place, passage in placed if place is topic and passage.blocks]
        if topic is Topic.TAC and (lines := _working(result, t)):
            passages.insert(1, Passage(t("The calculation"), lines))
        if len(passages) == 1:
            passages = [replace(passages[0], title="")]
        has_checklist, prompt = topic is Topic.DIAGNOSTICS, prompts.get(topic, "")
        if not (passages or has_checklist or prompt):
            prompt = t("The method gives nothing for this chapter. Write it here.")
        opening = _authors(texts.get(topic.name, ""), tac, result, t)
        yield Chapter(
            f"{number}. {t(topic.value)}",
            passages,
            has_checklist,
            "" if opening else prompt,
            opening,
        )


def _authors(text: str, tac: Tac, result: Result, t: Translator) -> list[Block]:
    text = text.replace("{year}", str(tac.year or "")).replace("{tac}", weight(result, tac.tac, t))
    return [Paragraph(line.strip()) for line in text.splitlines() if line.strip()]


def _method(result: Result, t: Translator) -> Passage:
    text = t("The method: {name}.", name=t(title_of(result.model.name)))
    choice = MethodChoice.find(result)
    if choice and (others := [t(title_of(n)) for n in choice.allowed if n != choice.chosen]):
        text += " " + t("The kind of data also allows: {names}.", names="; ".join(others))
    blocks: list[Block | Equation] = [Paragraph(text)]
    if described := result.model.ability(Described):
        blocks.append(Paragraph(t.label(described.summary)))
        blocks += [e for e in described.equations if e.applies is None or e.applies(result)]
    return Passage("", blocks)


def _working(result: Result, t: Translator) -> list[Block]:
    described, advice = result.model.ability(Described), Advice.find(result)
    if described and described.working:
        return list(described.working(result, t))
    return list(working(result, advice, t)) if advice else []


def _placed(section: Section, t: Translator) -> Iterator[tuple[Topic, Passage]]:
    """The facts beside a TAC are the rule with its points, and then the forecast's assumptions."""
    titled = (topic for title, topic in _BY_TITLE.items() if t.label(title) == section.title)
    topic = next(titled, _BY_PART[section.part])
    blocks, title = list(section.blocks), section.title
    if section.part is Part.ADVICE and not title:
        pairs = [pair for block in blocks if isinstance(block, Facts) for pair in block.pairs]
        ends = (place for place, pair in enumerate(pairs, 1) if pair[0] == t("Reference points"))
        end = next(ends, len(pairs))
        for chapter, facts in ((Topic.RULE, pairs[:end]), (Topic.FORECAST, pairs[end:])):
            yield chapter, Passage("", [Facts(facts)] if facts else [])
        blocks = [block for block in blocks if not isinstance(block, Facts)]
    yield topic, Passage("" if title == t.label("The control rule") else title, blocks)
