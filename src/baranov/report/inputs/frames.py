"""Data that are one plain table."""

from collections.abc import Iterator
from typing import Any

from baranov.language import Translator
from baranov.report.blocks import Block, Table


def as_read(data: Any, t: Translator) -> Iterator[Block]:
    """For any data with a ``to_frame`` by year."""
    headings = {"year": t("Year"), "catch": t("Catch ({unit})")}
    headings |= {"period": t("Period of the season"), "effort": t("Fishing effort")}
    frame = data.to_frame().dropna(axis=1, how="all").reset_index(allow_duplicates=True)
    yield Table("data", t("The table, as read."), frame.rename(columns=headings), folded=True)
