"""The files of a result folder. Whatever was once written must stay readable."""

import csv
import hashlib
import json
import math
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from enum import Enum
from pathlib import Path
from typing import Any

import numpy as np

from baranov import __version__
from baranov import messages as msg
from baranov.data.result import Method, Narrows, Result
from baranov.data.settings import Seeded
from baranov.errors import InputError, refusal
from baranov.io.results.frames import frame_from, schema_of
from baranov.io.results.messages import messages_in, with_codes
from baranov.io.results.records import from_record, to_record
from baranov.io.text.writing import csv_bytes
from baranov.registry import method_named

FORMAT_VERSION = 3
MAIN_FILE = "result.json"
DATA_FILE = "inputs/data.json"

_OWN_KEYS = (
    *("format_version", "baranov_version", "model", "converged", "warnings", "seconds"),
    *("seed", "settings", "input_checksums", "messages", "storage"),
)
_SAFE_NAME = re.compile(r'[^.\\:*?"<>|\0-\x1f][^\\:*?"<>|\0-\x1f]*')
_DAMAGE = (ValueError, TypeError, LookupError, AttributeError, ArithmeticError, RecursionError)


def own_files(result: Result) -> dict[str, bytes]:
    """The files that are read back, but for the main one, by their paths in the folder."""
    files = {f"{name}.csv": csv_bytes(frame) for name, frame in result.tables.items()}
    files[DATA_FILE] = _json(to_record(result.data), indent=None)
    for name in result.files:
        if name in files or name == MAIN_FILE:
            raise refusal("reserved-file-name", name=name)
    return {**files, **result.files}


def with_main_file(result: Result, files: dict[str, bytes]) -> dict[str, bytes]:
    """Every file of the folder. ``files`` holds `own_files`, and those that are not read back."""
    for name in files:
        _require_inside(name)
    document = {
        "format_version": FORMAT_VERSION,
        "baranov_version": __version__,
        "model": result.model.name,
        "converged": bool(result.converged),
        **{key: value for key, value in result.values.items() if key not in _OWN_KEYS},
        "warnings": result.warnings,
        "seconds": result.seconds,
        "seed": result.settings.seed,
        "settings": _dump(result.settings),
        "input_checksums": result.data.origin.checksums,
        "messages": messages_in(result),
        "storage": {
            "values": {key: value for key, value in result.values.items() if key in _OWN_KEYS},
            "settings_given": _dump(result.settings, only_given=True),
            "tables": {name: schema_of(frame) for name, frame in result.tables.items()},
            "files": list(result.files),
            "checksums": {name: checksum(content) for name, content in files.items()},
        },
    }
    not_finite: list[list[Any]] = []
    strict = _strict(document, [], not_finite)
    strict["storage"]["not_finite"] = not_finite
    return files | {MAIN_FILE: _json(strict, indent=1)}


def read_result(folder: Path) -> Result:
    document = main_document(folder)
    reading = folder / MAIN_FILE
    try:
        storage = document["storage"]
        for *keys, last, text in storage["not_finite"]:
            holder = document
            for key in keys:
                holder = holder[key]
            holder[last] = float(text)
        model = method_named(document["model"])
        settings = _settings(model, document["settings"], storage["settings_given"])
        values = {key: value for key, value in document.items() if key not in _OWN_KEYS}
        stated = {
            "converged": from_record(bool, document["converged"]),
            "values": values | storage["values"],
            "warnings": from_record(tuple[str, ...], document["warnings"]),
            "seconds": from_record(Mapping[str, float], document["seconds"]),
        }
        names = [DATA_FILE, *(f"{name}.csv" for name in storage["tables"])]
        raw = {name: _read(folder, name) for name in names}
        sums = storage["checksums"]
        for name in (name for name in raw if checksum(raw[name]) != sums[name]):
            reading = folder / name
            raise refusal("changed-after-saving")
        # Nothing depends on these, so one that the user edited or deleted is only left out.
        files = {name: _read(folder, name) for name in storage["files"] if _has(folder, name)}
        files = {name: held for name, held in files.items() if checksum(held) == sums[name]}
        reading = folder / DATA_FILE
        data = from_record(model.data_type, json.loads(raw[DATA_FILE]))
        tables = {}
        for name, schema in storage["tables"].items():
            reading = folder / f"{name}.csv"
            tables[name] = frame_from(raw[f"{name}.csv"], schema)
        result = Result(model, data, settings, tables=tables, files=files, **stated)
        if narrows := model.ability(Narrows):
            result = replace(result, model=narrows.method(result))
        reading = folder / MAIN_FILE
        return with_codes(result, document["messages"] if document["format_version"] > 1 else None)
    except (*_DAMAGE, csv.Error) as error:
        if isinstance(error, InputError) and error.file:
            raise
        cause = msg.note("key-absent", key=error) if isinstance(error, KeyError) else error
        raise refusal("result-damaged", reading, cause=cause) from None


def main_document(folder: Path) -> dict[str, Any]:
    """The content of ``result.json``, if it is in a format that this release knows."""
    if not folder.is_dir():
        raise refusal("no-such-result", folder)
    if not (folder / MAIN_FILE).is_file():
        raise refusal("not-a-result-folder", folder, name=MAIN_FILE)
    try:
        document = json.loads(_read(folder, MAIN_FILE))
    except (ValueError, RecursionError) as error:
        line, detail = getattr(error, "lineno", None), getattr(error, "msg", type(error).__name__)
        raise refusal("result-not-json", folder / MAIN_FILE, line, detail=detail) from None
    version = document.get("format_version") if isinstance(document, dict) else None
    if not isinstance(version, int) or version < 1:
        raise refusal("no-format-version", folder)
    if version > FORMAT_VERSION:
        release = {"version": __version__, "known": FORMAT_VERSION}
        raise refusal("newer-format", folder, format=version, **release)
    return dict(document)


def checksum(content: bytes) -> str:
    """SHA-256 that ignores line ends, which version control may change."""
    return hashlib.sha256(content.replace(b"\r\n", b"\n")).hexdigest()


def _settings(model: Method, every: dict[str, Any], given: dict[str, Any]) -> Seeded:
    """As the user gave them, unless a default has changed since."""
    with suppress(InputError):
        if _dump(settings := model.settings_type.parse(given)) == every:
            return settings
    return model.settings_type.parse(every)


def _dump(settings: Seeded, *, only_given: bool = False) -> dict[str, Any]:
    return settings.model_dump(
        mode="json", by_alias=True, round_trip=True, exclude_unset=only_given
    )


def _strict(value: Any, keys: list[Any], not_finite: list[list[Any]]) -> Any:
    """JSON has no NaN or infinity: each becomes null, and its place is listed."""
    if isinstance(value, np.generic | np.ndarray):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(k): _strict(v, [*keys, str(k)], not_finite) for k, v in value.items()}
    if isinstance(value, list | tuple | range):
        return [_strict(item, [*keys, i], not_finite) for i, item in enumerate(value)]
    if isinstance(value, float) and not math.isfinite(value):
        not_finite.append([*keys, repr(value)])
        return None
    return value.value if isinstance(value, Enum) else value


def _json(document: Any, indent: int | None) -> bytes:
    text = json.dumps(document, indent=indent, ensure_ascii=False, allow_nan=False)
    return (text + "\n").encode(errors="backslashreplace")


def _has(folder: Path, name: str) -> bool:
    _require_inside(name)
    return (folder / name).is_file()


def _read(folder: Path, name: str) -> bytes:
    path = folder / name
    if not _has(folder, name):
        raise refusal("result-file-missing", path)
    try:
        return path.read_bytes()
    except OSError as error:
        raise refusal("file-unreadable", path, reason=msg.term(str(error.strerror))) from None


def _require_inside(name: str) -> None:
    if not all(map(_SAFE_NAME.fullmatch, name.split("/"))):
        raise refusal("bad-file-name", name=name)
