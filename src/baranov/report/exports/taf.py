"""A repository for ICES's Transparent Assessment Framework, whose R scripts call baranov."""

import re
from dataclasses import replace
from pathlib import PurePosixPath

import tomli_w

from baranov import __version__
from baranov import messages as msg
from baranov.advice.records import Advice
from baranov.data.fits import AtAge
from baranov.data.result import Result
from baranov.data.understood import yearly_totals
from baranov.diagnostics.abilities import FittedElsewhere
from baranov.errors import refusal
from baranov.registry import RULES
from baranov.report.exports.files import Files
from baranov.report.exports.inputs import input_files
from baranov.report.sections.repeat import settings_toml

DATA, SETTINGS = "boot/initial/data", "settings.toml"

_RUN = 'stopifnot(system2("baranov", c({words})) == 0)'
_COPY = 'stopifnot(file.copy({what}, "{folder}", overwrite = TRUE, recursive = TRUE))'
_ENTRY = """\
@Misc{{{key},
  originator = {{{originator}}},
  year       = {{{year}}},
  title      = {{{title}}},
  period     = {{{period}}},
  access     = {{Restricted}},
  source     = {{file}},
}}
"""
_SOFTWARE = """\
@Manual{{baranov,
  title   = {{baranov: fish stock assessment and catch advice}},
  version = {{{version}}},
  source  = {{script}},
}}
"""
_CHECK_VERSION = """\
found <- system2("baranov", "--version", stdout = TRUE)
if (found != "baranov {version}") warning("This was set up with baranov {version}, not ", found)
writeLines(found, "version.txt")
"""


def files(result: Result, contact: str | None) -> Files:
    if (advice := Advice.find(result)) and advice.rule not in RULES:
        raise refusal("taf-needs-named-rule")
    if result.model.ability(FittedElsewhere):  # Plain tables do not say these.
        fit = AtAge.of(result)
        settings = result.settings.changed(fbar_ages=fit.fbar_ages, plus_group=fit.plus_group)
        result = replace(result, settings=settings)
    data, stated = input_files(result)
    place = f"{DATA}/{next(iter(data))}" if len(data) == 1 else DATA
    inputs = tomli_w.dumps({"inputs": {"name": result.data.name, "data": place, **stated}})
    texts = {
        SETTINGS: f"{inputs}\n{settings_toml(result, exclude_defaults=True)}\n",
        "boot/DATA.bib": _bibliography(result, data, contact or ""),
        "boot/SOFTWARE.bib": _SOFTWARE.format(version=__version__),
        "boot/baranov.R": _CHECK_VERSION.format(version=__version__),
        **_scripts(result),
    }
    made = {f"{DATA}/{name}": content for name, content in data.items()}
    made |= {name: text.encode() for name, text in texts.items()}
    return Files(made, [msg.note("taf-fill-in")])


def command(result: Result) -> list[str]:
    """What ``model.R`` runs."""
    if result.model.ability(FittedElsewhere):
        return ["advice", SETTINGS, "--config", SETTINGS, "--out", "model"]
    return ["assess", SETTINGS, "--model", result.model.name, "--out", "model"]


def _scripts(result: Result) -> dict[str, str]:
    def script(folder: str, purpose: str, *lines: str) -> str:
        first = f'dir.create("{folder}", showWarnings = FALSE)'
        return "\n".join([f"## {purpose}", "", first, *lines, ""])

    def copy(what: str, folder: str) -> str:
        return _COPY.format(what=what, folder=folder)

    run = _RUN.format(words=", ".join(f'"{word}"' for word in command(result)))
    report = 'file.path("model", c("report.html", "tables.xlsx", "figures"))'
    return {
        "data.R": script("data", "The inputs", copy(f'dir("{DATA}", full.names = TRUE)', "data")),
        "model.R": script("model", "The fit, its diagnostics and the advice", run),
        "output.R": script(
            "output", "The results, unrounded", copy('Sys.glob("model/*.csv")', "output")
        ),
        "report.R": script("report", "The report, its tables and figures", copy(report, "report")),
    }


def _bibliography(result: Result, data: dict[str, bytes], contact: str) -> str:
    years = yearly_totals(result.data)["year"].dropna().astype(int).tolist()
    years = years or list(getattr(result.data, "years", ()))
    name, originator = (
        " ".join(re.sub(r"[{}\\%]", " ", x).split()) for x in (result.data.name, contact)
    )
    entries = (
        _ENTRY.format(
            key=file,
            originator=originator,
            year=max(years) + 1 if years else "",
            title=f"{name}: {PurePosixPath(file).stem.replace('_', ' ')}",
            period=f"{min(years)}-{max(years)}" if years else "",
        )
        for file in data
    )
    return "\n".join(entries)
