"""All that is needed to repeat a run."""

import platform
import re
from collections.abc import Iterator, Mapping
from importlib.metadata import version
from typing import Any

import tomli_w

from baranov import __version__
from baranov.advice.records import Advice, Forecast
from baranov.advice.settings import AdviceSettings
from baranov.data.fits import History
from baranov.data.result import Result
from baranov.data.settings import Options
from baranov.diagnostics.abilities import can_refit
from baranov.diagnostics.settings import DiagnosticSettings, TuneSettings
from baranov.language import Translator
from baranov.registry import title_of
from baranov.report.blocks import Block, Code, Facts, Paragraph, Part, Section

_SPREAD_LIST = re.compile(r"(?<== )\[\n((?:    [^\[{ ].*,\n)+)\]")
"""A list of numbers or labels, which tomli-w spreads over a line for each."""


def sections(result: Result, t: Translator) -> Iterator[Section]:
    yield Section(Part.REPEAT, "", list(_repeating(result, t)), order=0)


def _repeating(result: Result, t: Translator) -> Iterator[Block]:
    libraries = ", ".join(f"{name} {version(name)}" for name in ("numpy", "scipy", "casadi"))
    software = f"baranov {__version__}; Python {platform.python_version()}; {libraries}"
    yield Paragraph(
        t(
            "The result folder holds the inputs, the settings and every table, unrounded. "
            "Its figures folder has the plots, and tables.xlsx has the tables of this report."
        )
    )
    yield Facts(
        [
            (t("Method"), t(title_of(result.model.name))),
            (t("Software"), software),
            (t("Random seed"), str(result.settings.seed)),
            (t("Computing time"), t("{seconds:.1f} s", seconds=sum(result.seconds.values()))),
        ]
    )
    if commands := History.of(result).commands:
        yield Paragraph(t("The commands that made this result:"))
        yield Code("\n".join(commands))
    if can_refit(result.model):
        yield Paragraph(t("To fit the stored inputs again in Python:"))
        yield Code('import baranov\nbaranov.load("FOLDER").refit()')
    yield Paragraph(t("Settings that differ from the defaults:"))
    yield Code(settings_toml(result, exclude_defaults=True) or t("none"))
    yield Code(settings_toml(result, exclude_defaults=False), t("All settings"))
    if checksums := result.data.origin.checksums:
        yield Paragraph(t("SHA-256 checksums of the input files:"))
        yield Code("\n".join(f"{digest}  {name}" for name, digest in checksums.items()))


def settings_toml(result: Result, exclude_defaults: bool) -> str:
    """The settings of the model and of each later step, as a settings file."""
    of_model = result.settings.model_dump(mode="json", exclude_defaults=exclude_defaults)
    history, groups = History.of(result), {result.model.name: of_model}
    advice = Advice.find(result) or Forecast.find(result)
    steps: tuple[tuple[str, type[Options], Any], ...] = (
        ("tune", TuneSettings, history.tune),
        ("diagnostics", DiagnosticSettings, history.diagnostics),
        ("advice", AdviceSettings, advice and advice.settings),
    )
    for name, kind, used in steps:
        defaults = kind().model_dump(mode="json") if used and exclude_defaults else {}
        used, defaults = _without_nulls(used or {}), _without_nulls(defaults)
        groups[name] = {key: value for key, value in used.items() if value != defaults.get(key)}
    text = tomli_w.dumps({name: _without_nulls(v) for name, v in groups.items() if v})
    return _SPREAD_LIST.sub(_on_one_line, text).strip()


def _on_one_line(found: re.Match[str]) -> str:
    items = [line.strip() for line in found[1].split("\n")[:-1]]
    return f"[{' '.join(items).removesuffix(',')}]"


def _without_nulls(value: Any) -> Any:
    """TOML has no null: a key without a value is left out, and a gap in a list is nan."""
    if isinstance(value, Mapping):
        return {str(key): _without_nulls(v) for key, v in value.items() if v is not None}
    if isinstance(value, list | tuple):
        return [float("nan") if item is None else _without_nulls(item) for item in value]
    return value
