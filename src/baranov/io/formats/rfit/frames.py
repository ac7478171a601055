"""The tables in an R file: data frames, labelled matrices, lists of vectors and SPiCT's input."""

from collections.abc import Iterator, Mapping
from datetime import date, timedelta
from itertools import zip_longest
from pathlib import Path

import numpy as np
from rdata.parser import RObjectType

from baranov.io.formats.rfit.values import Value, read_r_objects
from baranov.io.formats.rfit.workspace import reading
from baranov.io.tables.sheets import Sheet, stored_sheet
from baranov.io.text.files import Log
from baranov.limits import require_within

Columns = Mapping[str, list[object]]

_VECTORS = (RObjectType.INT, RObjectType.REAL, RObjectType.STR, RObjectType.LGL, RObjectType.ALTREP)
_SPICT = {"C": ("dtc",), "I": (), "E": ("dtef",)}
_DEEPEST = 4
_MOST_LISTS = 2_000


def r_sheets(path: Path, log: Log) -> list[Sheet]:
    """Each under the name that R's user knows it by, such as ``iccat$bet$catch``."""
    objects, sheets, cells = read_r_objects(path, log), [], 0
    with reading(path):
        for name, columns in _tables("", objects, 0, []):
            cells += len(columns) * max(map(len, columns.values()))
            require_within("cells", cells)
            rows = zip_longest(*columns.values(), fillvalue="NA")
            sheets.append(stored_sheet(path, name, [list(columns), *rows]))
    return sheets


def _tables(
    name: str, members: Mapping[str, Value], depth: int, seen: list[str]
) -> Iterator[tuple[str, Columns]]:
    seen.append(name)
    if {"obsC", "timeC"} <= members.keys():
        yield name, _of_spict(members)
        return
    if {"midLengths", "dates", "catch"} <= members.keys():  # TropFishR's samples.
        dates, counts = _cells(members["dates"]), np.array(_cells(members["catch"]), dtype=object)
        samples = zip(map(str, dates), counts.reshape(len(dates), -1).tolist(), strict=True)
        yield name, {"length (midpoint)": _cells(members["midLengths"]), **dict(samples)}
        return
    vectors = {k: v for k, v in members.items() if _is_vector(v) and "dim" not in v.attributes()}
    columns = {key: cells for key, v in vectors.items() if len(cells := _cells(v)) > 1}
    if columns and len(set(map(len, columns.values()))) == 1:
        yield name, columns
    for key, member in members.items():
        inner = "$".join(filter(None, (name, key)))
        if _is_vector(member) and len(labels := member.labels()) == 2 and all(labels):
            rows = np.reshape(np.array(_cells(member), dtype=object), (len(labels[1]), -1))
            yield inner, {"": list(labels[0]), **dict(zip(labels[1], rows.tolist(), strict=True))}
        elif member.items() and depth < _DEEPEST and len(seen) < _MOST_LISTS:
            names = member.attributes().get("row.names")
            of_rows = {"": names} if names and names.is_text else {}
            yield from _tables(inner, of_rows | member.entries(), depth + 1, seen)


def _of_spict(members: Mapping[str, Value]) -> Columns:
    """Each series' times, values and factors side by side. The indices may be in lists."""
    columns = {}
    for letter, more in _SPICT.items():
        keys = [f"{word}{letter}" for word in ("time", "obs", "stdevfac")] + list(more)
        lists = {key: members[key].items() or [members[key]] for key in keys if key in members}
        for n in range(len(lists.get(f"obs{letter}", ()))):
            for key, series in lists.items():
                if n < len(series) and _is_vector(series[n]) and (cells := _cells(series[n])):
                    columns[f"{key}{n + 1}" if letter == "I" else key] = cells
    return columns


def _is_vector(value: Value) -> bool:
    return value.node.info.type in _VECTORS


def _cells(value: Value) -> list[object]:
    if value.is_text:
        return list(value.texts())
    numbers = value.array().ravel(order="F").tolist()
    if value.kind == "Date":
        return [date(1970, 1, 1) + timedelta(n) if np.isfinite(n) else "NA" for n in numbers]
    return [number if np.isfinite(number) else "NA" for number in numbers]
