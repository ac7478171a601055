"""This year's data, read with what was stated about last year's."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import tomli_w

from baranov import messages as msg
from baranov.api.choice import Methods
from baranov.api.inputs import read, read_as
from baranov.api.settings import stated_inputs
from baranov.data.dataset import Dataset
from baranov.data.fits import History
from baranov.data.result import Model, Result
from baranov.data.settings import mapped
from baranov.data.stock import Stock
from baranov.errors import InputError, refusal
from baranov.evaluation.yearly.appending import appended, appended_to_stock, is_addition
from baranov.io.readers.inputs import Input
from baranov.io.readers.settings import DATA_KEYS, INPUTS, inputs_of
from baranov.io.text.files import Location
from baranov.io.text.stated import KEYS
from baranov.messages import Message

_CARRIED = "carried-inputs.toml"
_OF_APPENDING = ("cannot-append", "appended-ages-lacking", "no-such-fleet")


def new_data(
    last: Result, model: Model, source: Location | Dataset, append: bool | None
) -> tuple[Any, dict[str, Any] | None]:
    """The whole data set, and the statements with which it was read."""
    carried = dict(History.of(last).inputs or {})
    if isinstance(source, Dataset):
        return _joined(last, data_for(model, source, type(last.data)), append), carried or None
    path, lapsed = Path(source), list[Message]()
    if not path.exists():
        raise refusal("no-such-path", path)
    is_recalled = bool(carried)
    while True:
        try:
            with _stating(path, carried) as stated:
                data, used = _read(last, model, stated, append), stated_inputs(stated)
        except InputError as error:
            key, name = (error.cause.arguments.get(part) for part in ("key", "name"))
            if error.cause.code != "statement-unused" or name not in carried.get(str(key), ()):
                is_carried = str(error.file).endswith(_CARRIED)
                raise (InputError(error.cause, path) if is_carried else error) from None
            carried[str(key)] = {k: v for k, v in carried[str(key)].items() if k != name}
            lapsed.append(msg.caveat("statement-lapsed", key=key, name=name))
            continue
        if is_recalled or not (carried := _as_read_before(last.data, data)):
            break
        is_recalled = True
    checksums = {k: v for k, v in data.origin.checksums.items() if k != _CARRIED}
    origin = replace(data.origin, checksums=checksums, notices=(*data.origin.notices, *lapsed))
    return replace(data, origin=origin), used


def _read(last: Result, model: Model, path: Path, append: bool | None) -> Any:
    is_stock = type(last.data) is Stock
    if append and is_stock:
        return appended_to_stock(last.data, path)
    try:
        data = data_for(model, path, type(last.data))
    except InputError as error:
        if append is False or not is_stock:
            raise
        try:
            return appended_to_stock(last.data, path)
        except InputError as other:
            raise (other if other.cause.code in _OF_APPENDING else error) from None
    if is_stock and append is None and is_addition(last.data, data):
        return appended_to_stock(last.data, path)
    return _joined(last, data, append)


def data_for(model: Model, source: Any, kind: Any) -> Any:
    """As `assess` would read it, or else as the model's own command would.

    ``kind`` is the record in which a result holds its data, so that the two can be compared.
    """
    try:
        data = Methods.of(read(source), source).data_for(model)
    except InputError:
        data = read_as(model.data_type, source)
    return kind.of(data) if isinstance(data, kind.MADE_FROM) else data


def _joined(last: Result, data: Any, append: bool | None) -> Any:
    if append or (append is None and is_addition(last.data, data)):
        return appended(last.data, data)
    return data


def _as_read_before(old: Dataset, new: Dataset) -> dict[str, Any]:
    """A result that kept no statements still says how each table was understood."""
    before = {reading.key: reading for reading in old.origin.readings if reading.key}
    pairs = [(before[now.key], now) for now in new.origin.readings if now.key in before]
    roles = {
        now.key: then.role for then, now in pairs if _roles(old, now.key) != _roles(new, now.key)
    }
    units = {now.key: then.written for then, now in pairs if then.written and not now.written}
    return {key: stated for key, stated in (("roles", roles), ("units", units)) if stated}


def _roles(data: Dataset, key: str) -> set[str]:
    return {reading.role for reading in data.origin.readings if reading.key == key}


@contextmanager
def _stating(path: Path, carried: Mapping[str, Any]) -> Iterator[Path]:
    """A file outside the user's folder that names the data, with their own statements on top."""
    if not any(carried.values()):
        yield path
        return
    given = Input.of(path)
    file = given.log.stated.file
    inputs = dict(carried)
    for key, value in (inputs_of(file) if file else {}).items():
        if key in KEYS:
            inputs[key] = {**carried.get(key, {}), **value} if isinstance(value, dict) else value
        elif file and key not in (*DATA_KEYS, "name"):
            inputs[key] = mapped(value, partial(_absolute, folder=file.parent))
    if given.has_data_key or not given.listed:
        inputs["data"] = str(given.path.resolve())
    name = given.name or (path.resolve().name if path.is_dir() else path.stem)
    with TemporaryDirectory() as folder:
        toml = Path(folder, _CARRIED)
        toml.write_text(tomli_w.dumps({INPUTS: {**inputs, "name": name}}), encoding="utf-8")
        yield toml


def _absolute(entry: Any, folder: Path) -> Any:
    return str(folder.resolve() / entry.replace("\\", "/")) if isinstance(entry, str) else entry
