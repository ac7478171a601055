"""What a CSV file cannot say about a table, and the exact table from the two."""

import csv
import io
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from baranov.errors import refusal
from baranov.io.text.writing import is_absent, unguarded

_READERS: dict[str, Callable[[str], object]] = {
    "s": unguarded,
    "f": lambda text: float(text or "nan"),
    "i": int,
    "b": {"TRUE": True, "FALSE": False}.__getitem__,
    "n": lambda _: None,
}
"""By the letter that stands for the type of a cell."""


def schema_of(frame: pd.DataFrame) -> list[dict[str, Any]]:
    """Each column's name and type, and the type of each cell where those differ."""
    schema = []
    for name, column in frame.items():
        entry: dict[str, Any] = {"name": str(name), "type": str(column.dtype)}
        if isinstance(column.dtype, pd.CategoricalDtype):
            entry |= {"levels": column.cat.categories.tolist(), "ordered": column.cat.ordered}
        if not _is_numeric(entry["type"]):
            letters = "".join(map(_letter, column.tolist()))
            entry |= {"cells": letters} if letters.strip("s") else {}
        schema.append(entry)
    return schema


def frame_from(raw: bytes, schema: list[dict[str, Any]]) -> pd.DataFrame:
    """Raises ValueError, KeyError or csv.Error if the file does not fit its schema."""
    header, *rows = csv.reader(io.StringIO(raw.decode("utf-8-sig"), newline=""), strict=True)
    names = [entry["name"] for entry in schema]
    if not names:
        return pd.DataFrame()
    if list(map(unguarded, header)) != names or any(len(row) != len(names) for row in rows):
        raise refusal("other-columns")
    columns = [_column([row[i] for row in rows], entry) for i, entry in enumerate(schema)]
    frame = pd.DataFrame(dict(enumerate(columns)))
    frame.columns = pd.Index(names)
    return frame


def _column(texts: list[str], entry: dict[str, Any]) -> pd.Series:
    kind = entry["type"]
    usual = kind[0].replace("u", "i") if _is_numeric(kind) else "s"
    letters = entry.get("cells", usual * len(texts))
    values: list[Any] = [_READERS[x](text) for x, text in zip(letters, texts, strict=True)]
    if kind == "category":
        kind = pd.CategoricalDtype(entry["levels"], entry["ordered"])
    elif kind == "str":
        kind = pd.Series([""]).dtype  # Before pandas 3, text had no type of its own.
    column: pd.Series = pd.Series(values, dtype=kind)
    return column


def _is_numeric(kind: str) -> bool:
    return kind == "bool" or kind.startswith(("float", "int", "uint"))


def _letter(value: object) -> str:
    if type(value) is str:
        return "s"
    if isinstance(value, float | np.floating):
        return "f"
    if isinstance(value, bool | np.bool_):
        return "b"
    if type(value) is int or isinstance(value, np.integer):
        return "i"
    return "n" if is_absent(value) else "s"
