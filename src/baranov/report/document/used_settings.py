"""The one appendix that has codes: the program, and the settings that are not at their defaults."""

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from baranov import __version__
from baranov.advice.records import Advice, Forecast
from baranov.advice.settings import AdviceSettings
from baranov.data.result import Result
from baranov.data.settings import dotted
from baranov.language import Translator
from baranov.report.blocks import Block, Paragraph, Table


def used_settings(result: Result, t: Translator) -> Iterator[Block]:
    text = t(
        "The calculation was made with baranov {version}, with the random seed "
        "{seed}. Its result folder holds the inputs, all settings and every table, "
        "unrounded.",
        version=__version__,
        seed=result.settings.seed,
    )
    yield Paragraph(text)
    sections = {result.model.name: result.settings.model_dump(mode="json", exclude_defaults=True)}
    if advice := Advice.find(result) or Forecast.find(result):
        usual = dotted(AdviceSettings().model_dump(mode="json"))
        sections["advice"] = {k: v for k, v in dotted(advice.settings).items() if v != usual.get(k)}
    rows = [
        (_label(section, name, t), f"{section}.{name}", _text(value))
        for section, values in sections.items()
        for name, value in dotted(values).items()
        if name != "seed" and value not in (None, []) and not name.startswith("history.")
    ]
    if rows:
        frame = pd.DataFrame(rows, columns=[t("Setting"), t("Key"), t("Value")])
        yield Table(
            "settings", t("The settings in use. The others have their default values."), frame
        )


def _label(section: str, name: str, t: Translator) -> str:
    """A fleet's name or a year may stand inside the key, or at its end."""
    parts, t = name.split("."), t.at(t.place, section)
    keys = (parts, [parts[0], parts[-1]], parts[:-1], parts[:1])
    return next(filter(None, (t.box(".".join(key)) for key in keys if key)), "  ")[1:-1]


def _text(value: Any) -> str:
    if isinstance(value, Mapping):
        return " ".join(f"{key}={_text(item)}" for key, item in value.items() if item is not None)
    if isinstance(value, list):
        nested = any(isinstance(item, list | Mapping) for item in value)
        return ("; " if nested else ", ").join(map(_text, value))
    if isinstance(value, float):
        return f"{value:.10g}"
    return "–" if value is None else str(value).lower() if isinstance(value, bool) else str(value)
