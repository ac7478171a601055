"""The ``model.cfg`` of SAM's first version, for AD Model Builder: numbers in a fixed order."""

import re

from baranov import messages as msg
from baranov.io.text.files import Location, Log, read_text

Blocks = dict[str, list[list[float]]]


def read_admb(path: Location, log: Log | None = None) -> Blocks | None:
    blocks = admb_blocks(read_text(path, log))
    if blocks is not None and log is not None:
        log.notice(msg.note("admb-configuration"), path)
    return blocks


def admb_blocks(text: str) -> Blocks | None:
    """Under the keys of R's configuration, and in its numbering. None for any other text."""
    lines = (line.partition("#")[0].split() for line in text.split("\n"))
    words = [line for line in lines if line]
    if not all(re.fullmatch(r"\d{1,4}", word) for line in words for word in line):
        return None
    try:
        return _blocks([list(map(float, line)) for line in words])
    except (ValueError, IndexError):
        return None


def _blocks(rows: list[list[float]]) -> Blocks:
    def take(height: int, width: int) -> list[list[float]]:
        taken = [rows.pop(0) for _ in range(height)]
        if any(len(row) != width for row in taken):
            raise ValueError
        return taken

    def keys(height: int) -> list[list[float]]:
        """It counts from 1 with 0 for none, and R from 0 with -1."""
        return [[key - 1 for key in row] for row in take(height, ages)]

    blocks = {key: take(1, 1) for key in ("minAge", "maxAge", "maxAgePlusGroup")}
    ages = int(blocks["maxAge"][0][0] - blocks["minAge"][0][0]) + 1
    fleets = [len(row) for row in rows].index(1)
    blocks |= {"keyLogFsta": keys(fleets), "corFlag": take(1, 1)}
    blocks |= {key: keys(fleets) for key in ("keyLogFpar", "keyQpow", "keyVarF")}
    blocks |= {"keyVarLogN": keys(1), "keyVarObs": keys(fleets)}
    blocks |= {key: take(1, 1) for key in ("stockRecruitmentModelCode", "noScaledYears")}
    if scaled := int(blocks["noScaledYears"][0][0]):
        blocks |= {"keyScaledYears": take(1, scaled), "keyParScaledYA": keys(scaled)}
    blocks["fbarRange"] = take(1, 2)
    if rows or not fleets:
        raise ValueError
    # A fleet has the plus group if it has the last age.
    is_plus = blocks["maxAgePlusGroup"][0][0]
    blocks["maxAgePlusGroup"] = [[is_plus * (row[-1] >= 0) for row in blocks["keyVarObs"]]]
    return blocks
