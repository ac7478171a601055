"""Everything that a program can rely on, a line each. ``interface.txt`` records it."""

import inspect
import json
from dataclasses import fields
from enum import Enum, EnumType
from pathlib import Path
from typing import get_args

import baranov
from baranov import registry
from baranov.advice.forecast.outlook import Consequence, Outlook
from baranov.advice.settings import AdviceSettings
from baranov.api.check import Findings
from baranov.cli.main import commands, subcommand
from baranov.cli.parser import option_of
from baranov.data.result import Check
from baranov.data.settings import Options
from baranov.diagnostics.settings import DiagnosticSettings, TuneSettings
from baranov.models.sam.settings import SamSettings

MEMBERS = {
    baranov.Result: "summary by_age refit checks "
    "advice reference_points forecast retrospective comparison",
    baranov.AgeTable: "from_frame to_frame years ages",
    baranov.Fleet: "years ages",
    baranov.Stock: "years ages fleet peel without",
    baranov.CatchSeries: "years peel without",
    baranov.CohortData: "years ages peel",
    baranov.InlandStock: "ages",
    SamSettings: "changed with_fleet",
    Outlook: "catch catches catch_leaving taking",
}


ATTRIBUTES = {
    "Model": "name",
    "Message": "code severity arguments",
    "InputError": "cause file line",
    "Outlook": "year biomass points previous_tac status_quo",
}
RECORDS = ("advice", "forecast", "mohn_rho", "jitter_optima", "limits")
LISTS = ("checks",)


def lines():
    for name in baranov.__all__:
        yield from arguments(name, getattr(baranov, name))
    for owner, names in MEMBERS.items():
        for name in names.split():
            yield from arguments(f"{owner.__name__}.{name}", getattr(owner, name))
    for name in commands():
        flags = [option_of(flag) for flag in subcommand(name).declared.flags if not flag.count]
        yield from (f"baranov {name} {flag}" for flag in sorted([*flags, "--lang"]))
    for owner in (Check, Consequence, Findings):
        yield from (f"{owner.__name__}.{field.name}" for field in fields(owner))
    sections = {
        name: registry.method_named(name).settings_type
        for name in registry.MODELS | registry.EVALUATIONS
    }
    sections |= {"advice": AdviceSettings, "diagnostics": DiagnosticSettings, "tune": TuneSettings}
    for name, kind in sections.items():
        yield from settings(f"[{name}] ", kind)


def result_lines(kind, folder):
    """The keys of a saved result, to two levels, and the columns of its tables."""
    document = json.loads(Path(folder, "result.json").read_bytes())
    for key, value in document.items():
        yield f"result {kind}: {key}"
        inner = value[0] if key in LISTS and value else value if key in RECORDS else ()
        yield from (f"result {kind}: {key}.{name}" for name in inner)
    for table, columns in document["storage"]["tables"].items():
        yield f"result {kind}: {table}.csv"
        names = [] if table.endswith("covariance") else [column["name"] for column in columns]
        yield from (f"result {kind}: {table}.csv {name}" for name in names if not name.isdigit())


def attribute_lines(result):
    """The documented attributes that no signature shows, as far as real objects have them."""
    seen = {"Model": result.model, "Message": result.checks[0].finding}
    seen |= {"InputError": baranov.InputError("cause")}
    baranov.advise(result, rule=lambda outlook: seen.update(Outlook=outlook) or 0)
    for owner, names in ATTRIBUTES.items():
        yield from (f"{owner}.{name}" for name in names.split() if hasattr(seen[owner], name))


def arguments(name, thing):
    yield name
    if isinstance(thing, EnumType):
        yield from (f"{name}.{member.name}" for member in thing)
        return
    listed = inspect.signature(thing).parameters.values() if callable(thing) else ()
    for place, own in enumerate(own for own in listed if own.name != "self"):
        position = f"{place}: " if own.kind is own.POSITIONAL_OR_KEYWORD else ""
        yield f"{name}({position}{'**' * (own.kind is own.VAR_KEYWORD)}{own.name})"


def settings(prefix, kind):
    for name, field in kind.model_fields.items():
        yield prefix + name
        for inner in types_in(field.annotation):
            if issubclass(inner, Options):
                yield from settings(f"{prefix}{name}.", inner)
            elif issubclass(inner, Enum):
                yield from (f"{prefix}{name} = {choice}" for choice in inner)


def types_in(annotation):
    if arguments := get_args(annotation):
        return [own for argument in arguments for own in types_in(argument)]
    return [annotation] if isinstance(annotation, type) else []
