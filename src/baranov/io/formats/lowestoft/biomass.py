"""The file in which ICA and FLSAM assessments keep indices of spawning biomass."""

import numpy as np

from baranov import messages as msg
from baranov.data.fleet import Fleet, FleetKind
from baranov.data.table import NO_AGE, AgeTable
from baranov.io.formats.lowestoft.lines import File


def is_biomass_file(file: File) -> bool:
    """A title, three counts, and headings that start with YEAR and VPA."""
    if len(file.lines) < 4 or len(file.lines[1].integers()) != 3:
        return False
    return [word.strip("'").upper() for word in file.lines[2].words[:2]] == ["YEAR", "VPA"]


def biomass_indices(file: File) -> list[Fleet]:
    """One for each column after the second, which holds an earlier assessment's estimate."""
    names = [word.strip("'") for word in file.lines[2].words[2:]]
    lines = [line for line in file.lines[3:] if line.numbers]
    if not lines or not names:
        raise file.error("file-without-survey")
    block = file.block(lines, len(names) + 2, range(0), msg.term("the table"))
    years = block[:, 0]
    for line, step in zip(lines[1:], np.diff(years), strict=True):
        if step != 1:
            raise file.error("years-not-in-order", line)
    if not float(years[0]).is_integer():
        raise file.error("years-not-in-order", lines[0])
    values = np.where(block[:, 2:] < 0, np.nan, block[:, 2:])
    tables = (AgeTable(int(years[0]), NO_AGE, column[:, None]) for column in values.T)
    return [Fleet(name, FleetKind.BIOMASS, t) for name, t in zip(names, tables, strict=True)]
