"""Frozen dataclasses to strict JSON values, and back by their type hints."""

import dataclasses
import math
from collections.abc import Mapping
from contextlib import suppress
from enum import Enum
from functools import cache
from types import NoneType, UnionType
from typing import Any, Union, get_args, get_origin, get_type_hints

import numpy as np

_hints = cache(get_type_hints)


def to_record(value: Any) -> Any:
    """Dictionaries, lists, text and finite numbers. NaN and infinities become text."""
    if isinstance(value, Enum):
        return value.value
    if isinstance(value, np.ndarray):
        return {"dtype": value.dtype.name, "shape": list(value.shape), "values": _cells(value)}
    if isinstance(value, np.generic):
        return to_record(value.item())
    if dataclasses.is_dataclass(value):
        fields = (field.name for field in dataclasses.fields(value) if field.init)
        return {name: to_record(getattr(value, name)) for name in fields}
    if isinstance(value, Mapping):
        return {str(to_record(key)): to_record(item) for key, item in value.items()}
    if isinstance(value, range):
        return [value.start, value.stop, value.step]
    if isinstance(value, tuple | list):
        return [to_record(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return repr(value)
    if value is None or isinstance(value, str | int | float):
        return value
    raise TypeError(f"a {type(value).__name__} cannot be stored")


def from_record(kind: Any, record: Any) -> Any:
    """The value of this type. A record that does not fit raises TypeError or ValueError.

    A field that the record lacks takes its default, so a later release may add fields.
    """
    origin, arguments = get_origin(kind) or kind, get_args(kind)
    if origin in (Union, UnionType):
        return _from_union(arguments, record)
    if origin is np.ndarray or getattr(origin, "__name__", "") == "NDArray":
        return _array(record)
    if dataclasses.is_dataclass(origin):
        hints = _hints(kind)
        fields = _checked(record, dict).items()
        return kind(**{name: from_record(hints[name], item) for name, item in fields})
    if origin in (Mapping, dict):
        key_kind, item_kind = arguments
        items = _checked(record, dict).items()
        return {key_kind(key): from_record(item_kind, item) for key, item in items}
    if origin is tuple:
        kinds = arguments[:1] * len(record) if arguments[-1] is Ellipsis else arguments
        return tuple(from_record(*pair) for pair in zip(kinds, _checked(record, list), strict=True))
    return _scalar(kind, record)


def _scalar(kind: Any, record: Any) -> Any:
    if kind is range:
        return range(*record)
    if kind is float:
        return float(record if record in ("nan", "inf", "-inf") else _checked(record, int | float))
    if isinstance(kind, type) and issubclass(kind, Enum):
        return kind(record)
    return _checked(record, kind)


def _from_union(kinds: tuple[Any, ...], record: Any) -> Any:
    if record is None and NoneType in kinds:
        return None
    *others, last = [kind for kind in kinds if kind is not NoneType]
    for kind in others:
        with suppress(TypeError, ValueError, KeyError):
            return from_record(kind, record)
    return from_record(last, record)


def _cells(array: np.ndarray) -> Any:
    """Nested lists, with null for NaN so that R reads it as missing."""
    if array.dtype.kind != "f":
        return array.tolist()
    cells = array.astype(object)
    cells[np.isnan(array)] = None
    cells[np.isposinf(array)] = "inf"
    cells[np.isneginf(array)] = "-inf"
    return cells.tolist()


def _array(record: Any) -> np.ndarray:
    dtype = np.dtype(_checked(record["dtype"], str))
    if dtype.kind not in "fiub":
        raise TypeError(f"an array of {dtype} is not stored")
    array = np.array(record["values"], dtype=dtype).reshape(record["shape"])
    array.flags.writeable = False
    return array


def _checked(record: Any, kind: Any) -> Any:
    if not isinstance(record, kind):
        raise TypeError(f"{record!r:.40} is not of the type {getattr(kind, '__name__', kind)}")
    return record
