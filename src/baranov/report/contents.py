"""Gathers the sections that a result has, in the order of the report."""

import pkgutil
import re
from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from importlib import import_module
from typing import TypeVar

from baranov.advice.records import Tac
from baranov.advice.tac import tac_of
from baranov.data.result import Check, Result
from baranov.language import Translator
from baranov.registry import title_of
from baranov.report import plots
from baranov.report import sections as topics
from baranov.report.blocks import Block, Chart, Headline, Part, Section, Table, Verdict
from baranov.report.pages import pages_of
from baranov.report.words import joined, verdict_on

Kind = TypeVar("Kind", bound=Block)


@dataclass
class Contents:
    """``faults`` says what could not be shown; that costs nothing else."""

    title: str
    subtitle: str = ""
    converged: bool = True
    sections: list[Section] = field(default_factory=list)
    checks: list[Check] = field(default_factory=list)
    faults: list[Check] = field(default_factory=list)

    def all(self, kind: type[Kind], parts: Collection[Part] = tuple(Part)) -> list[Kind]:
        """The blocks of one kind."""
        chosen = [section for section in self.sections if section.part in parts]
        return [block for section in chosen for block in section.blocks if isinstance(block, kind)]

    @property
    def checklist(self) -> list[Check]:
        """With what needs attention first."""
        return sorted(self.checks + self.faults, key=lambda check: check.passed)

    def add_fault(self, name: str, error: Exception) -> None:
        self.faults.append(Check.of("report", False, f"{type(error).__name__}: {error}", name=name))


def contents_of(result: Result, t: Translator) -> Contents:
    t = t.in_unit(result.data.unit)
    contents = Contents(result.data.name, t(title_of(result.model.name)), result.converged)
    contents.checks = list(result.checks)
    for name, sections in {**topic_makers(), result.model.name: pages_of(result).sections}.items():
        try:
            for section in sections(result, t):
                contents.sections.append(section)
        except Exception as error:
            contents.add_fault(name, error)
    parts = list(Part)
    contents.sections.sort(key=lambda section: (parts.index(section.part), section.order))
    if tac := tac_of(result):
        contents.sections = [_with_verdict(section, tac, t) for section in contents.sections]
    if not result.converged:
        contents.sections = [_disowned(section, t) for section in contents.sections]
    contents.sections = list(_with_file_names(contents.sections))
    return contents


def topic_makers() -> dict[str, Callable[[Result, Translator], Iterable[Section]]]:
    """Each module of `baranov.report.sections` gives those of one topic."""
    names = (
        module.name for module in pkgutil.iter_modules(topics.__path__) if module.name[0] != "_"
    )
    return {name: import_module(f"{topics.__name__}.{name}").sections for name in names}


def _with_verdict(section: Section, tac: Tac, t: Translator) -> Section:
    def marked(block: Block) -> Block:
        if not (isinstance(block, Headline) and block.is_tac):
            return block
        colour = block.verdict if tac.reliable else Verdict.ATTENTION
        return replace(block, note=joined(verdict_on(tac, t), block.note), verdict=colour)

    return replace(section, blocks=list(map(marked, section.blocks)))


def _disowned(section: Section, t: Translator) -> Section:
    """With each headline and figure marked, so that none is quoted from a failed fit by mistake."""
    note = t("NOT VALID: the fit did not converge")

    def marked(block: Block) -> Block:
        if isinstance(block, Headline):
            return replace(block, note=note, verdict=Verdict.ATTENTION)
        if isinstance(block, Chart) and section.part is not Part.DATA:
            return replace(block, draw=partial(plots.stamped, block.draw, note))
        return block

    return replace(section, blocks=list(map(marked, section.blocks)))


def _with_file_names(sections: list[Section]) -> Iterator[Section]:
    """With names that any file system and Excel accept, each used once."""
    taken: set[tuple[type, str]] = set()

    def named(block: Block) -> Block:
        if not isinstance(block, Chart | Table):
            return block
        stem = re.sub(r"[^a-z0-9]+", "_", block.name.lower())[:27].strip("_") or "unnamed"
        name, number = stem, 1
        while (type(block), name) in taken:
            number += 1
            name = f"{stem}_{number}"
        taken.add((type(block), name))
        return replace(block, name=name)

    for section in sections:
        yield replace(section, blocks=[named(block) for block in section.blocks])
