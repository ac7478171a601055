"""The tables and columns of an upload, and the roles and units that its user states for them."""

import operator
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import tomli_w

from baranov import messages as msg
from baranov.app.forms import Form
from baranov.app.workspace import Upload
from baranov.data.dataset import Reading
from baranov.data.settings import Options
from baranov.data.understood import unit_label
from baranov.errors import InputError
from baranov.io.readers.choices import UNITS, Listed, roles_for, tables_in
from baranov.io.readers.kinds import Kind
from baranov.io.readers.settings import INPUTS, SHARED_FILE
from baranov.io.text.files import read_toml
from baranov.language import Translator

_OFFERED = [Kind.HISTORY, Kind.STOCK, Kind.COHORTS, Kind.INLAND]
"""Between them, these kinds have every role."""
_KEYS = ("roles", "units", "rows")


class _Further(Options):
    """The keys of ``[inputs]`` that are typed, and not chosen from lists."""

    closed: dict[str, tuple[int, ...]] | None = None
    plus_group: int | None = None
    timing: dict[str, tuple[float, float]] | None = None
    use: dict[str, dict[str, tuple[int, int]]] | None = None
    zero_as: dict[str, float] | None = None
    keep_zeros: bool = False
    components: tuple[str, ...] = ()
    encoding: str | None = None


@dataclass(frozen=True)
class Parts:
    """The rows and lists of the table of corrections.

    Attributes:
        read: What was understood, by the name under which it can be corrected.
        others: The other names in the files, each with its first values.
        stocks: Where the files hold several, those to choose from, by the name of the list.
        roles: Their wording by kind of data; every kind while the data cannot be read.
        stated: The user's ``roles`` and ``units`` so far.
    """

    read: Mapping[str, Sequence[Reading]]
    others: Mapping[str, str]
    stocks: Mapping[str, Mapping[str, bool]]
    roles: Mapping[str, Mapping[str, str]]
    units: Mapping[str, Mapping[str, str]]
    stated: Mapping[str, Mapping[str, str]]


def parts_of(upload: Upload, data: Any, t: Translator, old: Sequence[Reading] = ()) -> Parts:
    """``data`` is None if the upload was refused.

    Appended data begin with the ``old`` readings, whose files are not here to be corrected.
    """
    read: dict[str, list[Reading]] = {}
    readings = data.origin.readings if data else ()
    is_appended = len(readings) > len(old) and all(map(operator.is_, readings, old))
    for reading in readings[len(old) * is_appended :]:
        read.setdefault(reading.key, []).append(reading)
    stated: dict[str, dict[str, str]] = {key: {} for key in _KEYS}
    tables: list[Listed] = []
    chosen: list[str] = []
    with suppress(InputError):
        stated = _stated(_document(upload))
        tables = tables_in(upload.path, every=True)
        chosen = _document(upload).get(INPUTS, {}).get("tables", [])
    named: dict[str, str] = {}
    for table in tables:
        named |= {table.name: ""} if len(tables) > 1 or not table.columns else {}
        unread = (heading for heading in table.values if heading not in read)
        named |= {table.key(heading, tables): table.values[heading] for heading in unread}
    named |= {name: "" for key in _KEYS[:2] for name in stated[key] if name not in named}
    stocks = {
        f"rows:{heading}": {value: stated["rows"].get(heading) == value for value in values}
        for heading, *values in (table.stocks for table in tables if table.stocks)
    }
    lists = dict.fromkeys(table.name.rpartition("$")[0] for table in tables if "$" in table.name)
    stocks |= {"tables": {name: name in chosen for name in lists}} if len(lists) > 1 else {}
    kinds = [kind for kind in Kind if kind == type(data).__name__] or _OFFERED
    roles = {
        t.label(kind): {role: t.message(msg.term(role)) for role in roles_for(kind)}
        for kind in kinds
    }
    units = {unit: t.message(unit_label(unit)) for unit in UNITS}
    others = {name: values for name, values in named.items() if name not in read}
    return Parts(read, others, stocks, roles, {t("Unit"): units}, stated)


def further(upload: Upload, t: Translator) -> Form:
    inputs = None
    with suppress(InputError):
        inputs = _document(upload).get(INPUTS)
    given = inputs.items() if isinstance(inputs, dict) else ()
    return Form(INPUTS, _Further, {k: v for k, v in given if k in _Further.model_fields}, t)


def store(upload: Upload, posted: Mapping[str, str], t: Translator) -> None:
    """Into ``[inputs]`` of the settings file beside the data, where the command line finds them."""
    document = _document(upload)
    inputs = document[INPUTS] if isinstance(document.get(INPUTS), dict) else {}
    inputs = {key: value for key, value in inputs.items() if key not in _Further.model_fields}
    inputs |= further(upload, t).read(posted)
    for key, statements in _stated(document).items():
        given = {n.partition(":")[2]: v for n, v in posted.items() if n.startswith(f"{key}:")}
        inputs[key] = {name: value for name, value in (statements | given).items() if value}
    if "tables" in posted:
        inputs["tables"] = [posted["tables"]] if posted["tables"] else {}
    document[INPUTS] = {key: value for key, value in inputs.items() if value != {}}
    if not document[INPUTS]:
        del document[INPUTS]
    if document:
        _file(upload).write_text(tomli_w.dumps(document), encoding="utf-8")
    else:
        _file(upload).unlink(missing_ok=True)


def take_over(upload: Upload, earlier: Upload) -> None:
    """For a result of release 1.1.0, which does not hold the corrections that it was made with."""
    with suppress(InputError):
        document, stated = _document(upload), _stated(_document(earlier))
        if INPUTS not in document and (kept := {k: v for k, v in stated.items() if v}):
            _file(upload).write_text(tomli_w.dumps({INPUTS: kept, **document}), encoding="utf-8")


def _file(upload: Upload) -> Path:
    found = (path for path in upload.files.iterdir() if path.name.casefold() == SHARED_FILE)
    return next(found, upload.files / SHARED_FILE)


def _document(upload: Upload) -> dict[str, Any]:
    return dict(read_toml(_file(upload))) if _file(upload).exists() else {}


def _stated(document: Mapping[str, Any]) -> dict[str, dict[str, str]]:
    inputs = document.get(INPUTS)
    found = {key: inputs.get(key) if isinstance(inputs, dict) else None for key in _KEYS}
    return {key: dict(label) if isinstance(label, dict) else {} for key, label in found.items()}
