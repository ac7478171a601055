"""Gathers the sections that a result has, in the order of the report."""

import pkgutil
from collections.abc import Iterable
from dataclasses import dataclass, field
from importlib import import_module
from typing import TypeVar

from baranov.data.result import Result
from baranov.report import sections as topics
from baranov.report.blocks import Block, Check, Part, Section
from baranov.report.language import Translator

Kind = TypeVar("Kind", bound=Block)


@dataclass
class Contents:
    """``faults`` says what could not be shown; that costs nothing else."""

    sections: list[Section] = field(default_factory=list)
    faults: list[Check] = field(default_factory=list)

    def all(self, kind: type[Kind], parts: Iterable[Part] = Part) -> list[Kind]:
        """The blocks of one kind."""
        chosen = [section for section in self.sections if section.part in set(parts)]
        return [block for section in chosen for block in section.blocks if isinstance(block, kind)]

    def add_fault(self, name: str, error: Exception, t: Translator) -> None:
        label = t("The report could not show '{name}'", name=name)
        self.faults.append(Check(label, False, f"{type(error).__name__}: {error}"))


def contents_of(result: Result, t: Translator) -> Contents:
    contents = Contents()
    for module in pkgutil.iter_modules(topics.__path__):
        if module.name.startswith("_"):
            continue
        try:
            contents.sections += import_module(f"{topics.__name__}.{module.name}").sections(
                result, t
            )
        except Exception as error:
            contents.add_fault(module.name, error, t)
    parts = list(Part)
    contents.sections.sort(key=lambda section: (parts.index(section.part), section.order))
    return contents
