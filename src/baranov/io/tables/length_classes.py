"""The labels of length classes, and the even classes that they stand for."""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from baranov import messages as msg
from baranov.arrays import Floats
from baranov.data.lengths import MOST_CLASSES
from baranov.io.tables.headers import plain
from baranov.io.tables.numbers import excerpt
from baranov.io.tables.sheets import Cell, Sheet
from baranov.io.text.files import Log

_NUMBER = r"(\d{1,6}(?:[.,]\d+)?(?:e\+?0?\d)?)"
_CLASS = re.compile(
    rf"(?:x|l|len|length)?[ _]?[\[(]?{_NUMBER}(?: ?(?:[-–—;]|to|\.\.) ?{_NUMBER})?[\])]? ?"
    r"(?:mm|cm|мм|см)?"
)
_OPEN = re.compile(rf"[<>≤≥]=? ?{_NUMBER}|{_NUMBER} ?\+")
_UNITS = {"mm": "mm", "мм": "mm", "cm": "cm", "см": "cm"}


class Label(NamedTuple):
    """``end`` is set for a range, such as 20-25."""

    length: float
    end: float | None


@lru_cache(maxsize=4096)
def label_in(text: str) -> Label | None:
    if not (found := _CLASS.fullmatch(text.casefold())):
        return None
    length, end = (group and float(group.replace(",", ".")) for group in found.groups())
    return Label(float(length), float(end) if end else None)


def is_class(text: str) -> bool:
    return bool(label_in(text) or _OPEN.fullmatch(text))


def labels_of(sheet: Sheet, cells: Sequence[Cell]) -> list[Label]:
    found = []
    for cell in cells:
        if (label := label_in(cell.text)) is None:
            code = "open-length-class" if _OPEN.fullmatch(cell.text) else "not-a-length"
            raise sheet.error(code, cell.line, text=excerpt(cell.text))
        found.append(label)
    extents = [None if end is None else round(end - length, 6) for length, end in found]
    for cell, extent in zip(cells, extents, strict=True):
        if extent != extents[0]:
            one, other = excerpt(cells[0].text), excerpt(cell.text)
            raise sheet.error("ranges-unequal", cell.line, one=one, other=other)
    return found


def binned(sheet: Sheet, cells: Sequence[Cell], lengths: Floats) -> tuple[Floats, bool | None]:
    """Single lengths as classes, and whether those are known to go by their lower edges.

    Lengths that were recorded by class stay so. Finer ones go into classes of a round width.
    """
    for i in np.flatnonzero(lengths <= 0).tolist():
        raise sheet.error("not-a-length", cells[i].line, text=excerpt(cells[i].text))
    width = 10.0 ** np.floor(np.log10(np.median(lengths) / 10))
    width = max(width, 1.0) if (lengths % 1 == 0).all() else width
    steps = np.diff(np.unique(lengths))
    if steps.size and steps.min() > 0.999 * width and np.allclose(steps / steps.min() % 1, 0):
        return lengths, None
    return (np.floor(lengths / width + 1e-9) * width).round(9), True


def unit_in(*texts: str) -> str:
    """``mm`` or ``cm``, from the first of these texts that names just one of them."""
    for text in texts:
        words = re.sub(r"\d", " ", plain(text)).split()
        if len(named := {_UNITS[word] for word in words if word in _UNITS}) == 1:
            return named.pop()
    return ""


def even_classes(sheet: Sheet, lengths: Floats, numbers: Floats, log: Log) -> tuple[Floats, Floats]:
    """With the empty classes that the table skips. ``numbers`` is (years, classes).

    A skip is a wider class, and is refused, where no sample would have left a class empty.
    """
    if lengths.size < 3:
        raise sheet.error("length-class-count", count=lengths.size, most=MOST_CLASSES)
    width, totals = np.diff(lengths).min(), numbers.sum(axis=0)
    steps = np.diff(lengths) / width
    whole = steps.round().astype(int)
    beside = np.minimum(totals[:-1], totals[1:])
    many = 10 if (numbers == numbers.round()).all() else 0
    crowded = beside >= max(many, 0.01 * totals.max())
    regular = np.zeros(steps.size, dtype=bool)
    regular[:-2] = (whole[:-2] == whole[1:-1]) & (whole[:-2] == whole[2:])
    regular &= beside >= max(many / 2, 0.001 * totals.max())
    for i in np.flatnonzero((np.abs(steps - whole) > 1e-4) | ((whole > 1) & (crowded | regular))):
        raise sheet.error("classes-unequal", width=width, one=lengths[i], other=lengths[i + 1])
    places = np.r_[0, whole.cumsum()]
    if places[-1] >= MOST_CLASSES:
        raise sheet.error("length-class-count", count=places[-1] + 1, most=MOST_CLASSES)
    if skipped := places[-1] + 1 - lengths.size:
        sheet.notice(msg.note("classes-skipped", count=skipped, width=width), log)
    filled = np.zeros((len(numbers), places[-1] + 1))
    filled[:, places] = numbers
    return np.linspace(lengths[0], lengths[-1], places[-1] + 1).round(9), filled
