"""The chapters of a Word report: the page's own, or those of a Russian TAC justification."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum

from baranov.language import Language, Translator
from baranov.report.blocks import Block, Facts, Headline, Part, Section
from baranov.report.contents import Contents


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
class Chapter:
    """``prompt`` asks the author for what no calculation can supply."""

    title: str
    sections: Sequence[Section] = field(default_factory=list)
    has_checklist: bool = False
    prompt: str = ""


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
    "Forecast under constant catches": Topic.FORECAST,
    "The plan": Topic.FORECAST,
    "Constraints": Topic.RULE,
    "The calculation": Topic.RULE,
    "The rule over ten years": Topic.DIAGNOSTICS,
}
"""The sections that do not go where the rest of their part goes."""


def chapters_of(contents: Contents, t: Translator) -> list[Chapter]:
    parts = {section.part for section in contents.sections}
    if t.language is Language.RUSSIAN and parts >= {Part.ADVICE, Part.STATUS, Part.DATA}:
        return list(_justification(contents, t))
    return [_chapter(part, contents, t) for part in Part if part in {*parts, Part.CHECKLIST}]


def _chapter(part: Part, contents: Contents, t: Translator) -> Chapter:
    sections = [section for section in contents.sections if section.part is part]
    return Chapter(t(part.value), sections, has_checklist=part is Part.CHECKLIST)


def _justification(contents: Contents, t: Translator) -> Iterator[Chapter]:
    headlines = contents.all(Headline, (Part.ADVICE, Part.STATUS))
    caveat = t(
        "The chapters follow the usual outline of a TAC justification. This document claims no "
        "compliance with any regulation; check it against those in force."
    )
    yield Chapter(t("Main results"), [Section(Part.ADVICE, "", headlines)], prompt=caveat)
    prompts = {
        Topic.DATA: t("Describe how the data were collected, and their level of information."),
        Topic.METHOD: t("Method: {name}. Say why it suits this stock.", name=contents.subtitle),
        Topic.ENVIRONMENT: t("No calculation covers this chapter. Write it here."),
    }
    placed = [pair for section in contents.sections for pair in _placed(section, t)]
    for number, topic in enumerate(Topic, 1):
        sections = [section for place, section in placed if place is topic]
        has_checklist = topic is Topic.DIAGNOSTICS
        empty = "" if sections or has_checklist else t("This run has nothing for this chapter.")
        title = f"{number}. {t(topic.value)}"
        yield Chapter(title, sections, has_checklist, prompts.get(topic, empty))
    yield _chapter(Part.REPEAT, contents, t)


def _placed(section: Section, t: Translator) -> Iterator[tuple[Topic, Section]]:
    """The facts beside a TAC are the rule and its assumptions, which have their own chapter."""
    if section.part not in _BY_PART:
        return
    titled = (topic for title, topic in _BY_TITLE.items() if t(title) == section.title)
    topic = next(titled, _BY_PART[section.part])
    blocks: list[Block] = list(section.blocks)
    if section.part is Part.ADVICE and topic is Topic.TAC:
        if facts := [block for block in blocks if isinstance(block, Facts)]:
            yield Topic.RULE, replace(section, blocks=facts)
        blocks = [block for block in blocks if not isinstance(block, Facts)]
    yield topic, replace(section, blocks=blocks)
