"""Writes R's objects as `save` and `saveRDS` do, so that tests can make any variant without R."""

import gzip
import struct
from dataclasses import dataclass, field, replace

import numpy as np

from baranov.data.table import AgeTable

_NULL, _SYMBOL, _PAIR, _TEXT, _REALS, _TEXTS, _LIST, _S4 = 254, 1, 2, 9, 14, 16, 19, 25
_INTEGERS, _HAS_ATTRIBUTES, _HAS_TAG = 13, 1 << 9, 1 << 10


@dataclass(frozen=True)
class R:
    """A value with attributes. An S4 object has no value, and its slots are its attributes."""

    value: object = None
    attributes: dict = field(default_factory=dict)

    def __or__(self, changes):
        return replace(self, attributes=self.attributes | changes)


def save(path, **objects):
    return _written(path, b"RDX2\n", _pairs(objects))


def save_rds(path, value):
    return _written(path, b"", _bytes(value))


def named(**numbers):
    return R(np.array(list(numbers.values()), float), {"names": list(numbers)})


def quant(table, units="NA", *, by="area", parts=None):
    """An FLQuant. ``parts`` are factors on the table, by their label in one further dimension."""
    parts = parts or {"unique": 1}
    ages = [str(age) if age >= 0 else "all" for age in table.ages]
    labels = {"age": ages, "year": [str(year) for year in table.years]}
    labels |= {name: ["unique"] for name in ("unit", "season", "area", "iter")} | {by: [*parts]}
    values = np.stack([table.values.T * factor for factor in parts.values()], axis=-1)
    values = values.reshape([len(own) for own in labels.values()])
    return R(values, {"dimnames": labels, "units": units, "class": "FLQuant"})


def fl_stock(stock, numbers=None, f=None, fbar=(4, 7)):
    """A stock of one fleet. Slots that it has no table for hold NA, as in FLR."""
    fleet, years = stock.catch_fleets[0], stock.stock_weight.years
    ages = stock.ages

    def slot(table, units="NA", absent=np.nan):
        values = table.at(years, ages) if table else absent
        return quant(AgeTable.full(years, ages, values), units)

    total = AgeTable(years[0], -1, stock.catch_in_weight(years)[:, None])
    limits = {"min": ages[0], "max": ages[-1], "plusgroup": ages[-1]}
    slots = {
        "catch": quant(total, "t"),
        "catch.n": slot(fleet.observations, "1000"),
        "catch.wt": slot(fleet.catch_weight, "kg"),
        "landings.n": slot(None),
        "discards.n": slot(None),
        "stock.n": slot(numbers, "1000"),
        "stock.wt": slot(stock.stock_weight, "kg"),
        "m": slot(stock.natural_mortality, "m"),
        "mat": slot(stock.maturity, ""),
        "harvest": slot(f, "f"),
        "harvest.spwn": slot(fleet.prop_f, "", 0.0),
        "m.spwn": slot(stock.prop_m, "", 0.0),
        "range": named(**limits, minfbar=fbar[0], maxfbar=fbar[1]),
    }
    return R(None, slots | {"name": stock.name, "class": "FLStock"})


def fl_index(fleet, kind="number"):
    timing = named(startf=fleet.timing[0], endf=fleet.timing[1])
    slots = {"index": quant(fleet.observations), "range": timing, "type": kind}
    return R(None, slots | {"name": fleet.name, "class": "FLIndex"})


def fl_indices(indices):
    return R(tuple(indices.values()), {"names": list(indices), "class": "FLIndices"})


def _written(path, mark, content):
    path.write_bytes(gzip.compress(mark + b"X\n" + _ints(2, 0x40000, 0x20300) + content, 1))
    return path


def _ints(*numbers):
    return struct.pack(f">{len(numbers)}i", *numbers)


def _text(text):
    return _ints(_TEXT | 8 << 12, len(text.encode())) + text.encode()


def _pairs(members):
    tagged = (_ints(_PAIR | _HAS_TAG, _SYMBOL) + _text(k) + _bytes(v) for k, v in members.items())
    return b"".join(tagged) + _ints(_NULL)


def _bytes(given):
    """A dictionary is a named list, a tuple a list, and a list a vector of text."""
    value, attributes = (given.value, given.attributes) if isinstance(given, R) else (given, {})
    if isinstance(value, dict):
        value, attributes = tuple(value.values()), {"names": list(value)} | attributes
    if value is None:
        kind, body = _S4, b""
    elif isinstance(value, tuple):
        kind, body = _LIST, _ints(len(value)) + b"".join(map(_bytes, value))
    elif isinstance(value, str | list):
        texts = [value] if isinstance(value, str) else value
        kind, body = _TEXTS, _ints(len(texts)) + b"".join(map(_text, texts))
    else:
        array = np.asarray(value)
        kind, form = (_INTEGERS, ">i4") if array.dtype.kind == "i" else (_REALS, ">f8")
        body = _ints(array.size) + array.astype(form).tobytes(order="F")
        attributes = ({"dim": np.array(array.shape)} if array.ndim > 1 else {}) | attributes
    if not attributes:
        return _ints(kind) + body
    return _ints(kind | _HAS_ATTRIBUTES) + body + _pairs(attributes)
