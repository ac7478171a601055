"""The data that a result rests on, of any kind, and what the reader had to assume."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from baranov.data.result import Result
from baranov.data.understood import role_of, source_of, unit_of
from baranov.language import Translator
from baranov.registry import DATA
from baranov.report.blocks import Block, Bullets, Part, Section, Table
from baranov.report.words import age_labels


def sections(result: Result, t: Translator) -> Iterator[Section]:
    for section in data_sections(result.data, t):
        yield replace(section, blocks=[_with_plus_group(b, result) for b in section.blocks])
    if notices := [t.message(notice) for notice in result.data.origin.notices]:
        yield Section(Part.DATA, t("Notes on reading the input"), [Bullets(notices)], order=90)


def data_sections(data: Any, t: Translator) -> Iterator[Section]:
    """A kind of data gives whole sections, or the blocks of one."""
    if (entry := DATA.get(type(data).__name__)) and entry.sections:
        shown = list(entry.sections(data, t.in_unit(data.unit)))
        yield from shown if isinstance(shown[0], Section) else [Section(Part.DATA, "", shown, 10)]
    if data.origin.readings:
        yield Section(Part.DATA, t("What was read"), [_readings(data, t)], order=80)


def _with_plus_group(block: Block, result: Result) -> Block:
    if not (isinstance(block, Table) and block.ends_in_oldest):
        return block
    oldest = block.frame.columns[-1]
    names = {oldest: age_labels(result, [int(oldest)])[0]} if oldest.isdecimal() else {}
    assert isinstance(block.decimals, Mapping)
    decimals = {names.get(age, age): places for age, places in block.decimals.items()}
    return replace(block, frame=block.frame.rename(columns=names), decimals=decimals)


def _readings(data: Any, t: Translator) -> Table:
    rows = [
        [*map(t.message, (source_of(read), role_of(read), unit_of(read))), read.years, read.ages]
        for read in data.origin.readings
    ]
    headings = [t("Source"), t("Used as"), t("Unit"), t("Years"), t("Ages")]
    caption = t("Each table of the input, and how it was understood.")
    return Table("input_tables", caption, pd.DataFrame(rows, columns=headings), folded=True)
