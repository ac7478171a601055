"""A report without what serves only whoever runs the program."""

import re
from dataclasses import replace

import pandas as pd

from baranov import messages as msg
from baranov.language import Translator
from baranov.messages.catalogue import russian
from baranov.report.blocks import Block, Facts, Headline, Part, Section, Table
from baranov.report.contents import Contents
from baranov.report.words import between

_SECTIONS = ("Notes on reading the input", "What was read", "Values to keep", "Choice of method")
_COLUMNS = ("Name", "Name in R")
_BLOCKS = ("Parameters, on the scale on which they are estimated.", "Year of the TAC")
_FACTS = ("Checking it by hand", "Binding constraints")


def for_reviewer(contents: Contents, t: Translator) -> list[Section]:
    titles, blocks = (list(map(t.label, labels)) for labels in (_SECTIONS, _BLOCKS))
    return [
        replace(section, blocks=[_plain(b, t) for b in section.blocks if _label(b) not in blocks])
        for section in contents.sections
        if section.part is not Part.REPEAT and section.title not in titles
    ]


def _label(block: Block) -> str:
    return block.label if isinstance(block, Headline) else getattr(block, "caption", "")


def _plain(block: Block, t: Translator) -> Block:
    if isinstance(block, Facts):
        return Facts([pair for pair in block.pairs if pair[0] not in map(t.label, _FACTS)])
    if not isinstance(block, Table):
        return block
    frame = block.frame
    is_empty = frame.isna().all().to_numpy() & frame.columns.isin([t("Low"), t("High")])
    frame = frame.loc[:, ~(frame.columns.isin(list(map(t.label, _COLUMNS))) | is_empty)]
    if block.name == "reference_point_choices":
        heading = t("Setting under [advice]")
        worded = [_in_words(text, t) for text in frame[heading]]
        frame = frame.assign(**{heading: worded}).rename(columns={heading: t("Choice")})
    if block.folded and frame.columns[0] == t("Year") and _is_constant(frame):
        years = between(frame.iloc[:, 0].min(), frame.iloc[:, 0].max())
        frame = frame[:1].assign(**{t("Year"): years})
    return replace(block, frame=frame)


def _is_constant(by_year: pd.DataFrame) -> bool:
    """As biology often is. One row then says as much as a page of them."""
    return len(by_year) > 1 and len(by_year.iloc[:, 1:].drop_duplicates()) == 1


def _in_words(settings: str, t: Translator) -> str:
    """From text such as ``long_run.curves = ["ricker"], ssb_sd = 0.3``."""

    def value(text: str) -> str:
        if (code := f"choice.{text}", "") in russian():
            return t.message(msg.note(code))
        if text in ("true", "false"):
            return t.yes_or_no(text == "true")
        return t.number(float(text)) if re.fullmatch(r"\d+\.\d+", text) else text

    pairs = re.findall(r"([\w.]+) = (\[.*?\]|[^,]+)", settings)
    return "; ".join(
        f"{(t.box(f'advice.{name}') or f' {name} ')[1:-1]}: "
        + "–".join(map(value, re.findall(r"[\w.-]+", given)))
        for name, given in pairs
    )
