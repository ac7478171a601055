"""What a report is made of. All text here is plain, and already in the reader's language."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from typing import TYPE_CHECKING

import pandas as pd

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Part(StrEnum):
    """The chapters of a report, in order. The values are their English titles."""

    ADVICE = "Advice"
    STATUS = "Stock status"
    CHECKLIST = "Checklist"
    DATA = "Data"
    FIT = "Model fit"
    DIAGNOSTICS = "Diagnostics"
    SCENARIOS = "Scenarios"
    REPEAT = "Repeating this run"


class Verdict(StrEnum):
    GOOD = "good"
    ATTENTION = "attention"
    NEUTRAL = "neutral"

    @classmethod
    def of(cls, is_good: object) -> Verdict:
        return cls.GOOD if is_good else cls.ATTENTION


@dataclass(frozen=True)
class Paragraph:
    """Prose. One that needs attention is boxed."""

    text: str
    verdict: Verdict = Verdict.NEUTRAL


@dataclass(frozen=True)
class Bullets:
    lines: Sequence[str]


@dataclass(frozen=True)
class Facts:
    """Names with their values, such as the assumptions of a forecast."""

    pairs: Sequence[tuple[str, str]]


@dataclass(frozen=True)
class Code:
    """Text shown as typed. With a ``title`` it is folded away under that title."""

    text: str
    title: str = ""


@dataclass(frozen=True)
class Headline:
    """A figure in large type, its unit included in ``value``. Commands print these too.

    One that ``is_tac`` is given the verdict on the result's TAC.
    """

    label: str
    value: str
    note: str = ""
    verdict: Verdict = Verdict.NEUTRAL
    is_tac: bool = False


@dataclass(frozen=True)
class Chart:
    """A figure, saved as ``figures/<name>.png``. ``draw`` is called only when it is needed."""

    name: str
    caption: str
    draw: Callable[[], Figure]


@dataclass(frozen=True, eq=False)
class Table:
    """A table, which is also the sheet ``name`` of the workbook. The index is not shown.

    Attributes:
        frame: Headings carry the units. Keep numbers as numbers: the page rounds them and
            writes them as the language does, and the workbook holds them unrounded.
        decimals: For all columns, or by heading, where a list has one for each row, or None
            for three digits. Otherwise they follow the size of a column's numbers.
        folded: Whether it opens on a click, and prints as its caption only; for bulky tables.
        marked: Positions of the rows to stress.
        note: A footnote.
        verdicts: By heading, one for each row: the cells of a traffic-light table.
        ends_in_oldest: For an input by age, whether its last age is a plus group if the fit's is.
    """

    name: str
    caption: str
    frame: pd.DataFrame
    decimals: int | Mapping[str, int | Sequence[int | None]] = field(default_factory=dict)
    folded: bool = False
    marked: Sequence[int] = ()
    note: str = ""
    verdicts: Mapping[str, Sequence[Verdict]] = field(default_factory=dict)
    ends_in_oldest: bool = False


Block = Paragraph | Bullets | Facts | Code | Headline | Chart | Table


@dataclass(frozen=True)
class Section:
    """Blocks under a title, which may be empty. In a part, a lower ``order`` comes first."""

    part: Part
    title: str
    blocks: Sequence[Block]
    order: int = 50
