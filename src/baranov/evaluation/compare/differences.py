"""What sets the fits of a comparison apart, and what each of them warns of."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import fields
from typing import Any

import pandas as pd

from baranov import messages as msg
from baranov.advice.records import Advice
from baranov.data.result import Result
from baranov.data.settings import dotted
from baranov.evaluation.advised import settings_behind
from baranov.io.results.records import to_record
from baranov.messages import Message

_SHOWN_ONLY = ("advice.plausible_range",)


def differing_settings(fits: Mapping[str, Result]) -> pd.DataFrame:
    """Columns: setting, fit, value. A model's settings are compared among its own fits.

    A part of the data that differs is listed too, with a number for each version of it.
    """
    values: dict[str, dict[str, Any]] = {}
    versions: dict[tuple[type, str], list[object]] = {}
    for name, fit in fits.items():
        sections = {fit.model.name: fit.settings.model_dump(mode="json")}
        if Advice.find(fit):
            sections["advice"] = settings_behind(fit).model_dump(mode="json")
        values[name] = {key: _text(value) for key, value in dotted(sections).items()}
        for part in fields(fit.data):
            if part.name not in ("name", "origin"):
                seen = versions.setdefault((type(fit.data), part.name), [])
                content = repr(to_record(getattr(fit.data, part.name)))
                seen += [content] * (content not in seen)
                key = f"{type(fit.data).__name__}.{part.name}"
                values[name][key] = f"#{seen.index(content) + 1}"
    rows = []
    for key in dict.fromkeys(key for of_fit in values.values() for key in of_fit):
        section = key.partition(".")[0] + "."
        having = [name for name in fits if any(k.startswith(section) for k in values[name])]
        among = {name: values[name].get(key, "") for name in having}
        if len(set(among.values())) > 1 and key not in _SHOWN_ONLY:
            rows += [(key, name, value) for name, value in among.items()]
    return pd.DataFrame(rows, columns=["setting", "fit", "value"])


def _text(value: object) -> str:
    if value is None or isinstance(value, str):
        return value or ""
    return json.dumps(value, ensure_ascii=False)


def warnings_of(fits: Mapping[str, Result]) -> Iterator[Message]:
    """Each once, with the fits that have it. They bear on those fits' TACs and on no other."""
    names: dict[Message, list[str]] = {}
    for name, fit in fits.items():
        for warning in fit.warnings:
            names.setdefault(warning, []).append(name)
    for warning, of_fits in names.items():
        yield msg.warning("of-fits", names=", ".join(of_fits), cause=msg.verbatim(warning))
