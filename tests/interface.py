"""Everything that a program can rely on, a line each. ``interface.txt`` records it."""

import inspect
from enum import Enum, EnumType
from typing import get_args

import typer.main

import baranov
from baranov import registry
from baranov.advice.outlook import Outlook
from baranov.advice.settings import AdviceSettings
from baranov.cli.main import application
from baranov.data.settings import Options
from baranov.diagnostics.settings import DiagnosticSettings, TuneSettings
from baranov.models.sam.settings import SamSettings

MEMBERS = {
    baranov.Result: "summary by_age refit",
    baranov.AgeTable: "from_frame to_frame years ages",
    baranov.Fleet: "years ages",
    baranov.Stock: "years ages fleet peel without",
    baranov.CatchSeries: "years peel without",
    baranov.CohortData: "years ages peel",
    baranov.InlandStock: "ages",
    SamSettings: "changed with_fleet",
    Outlook: "catch catches catch_leaving taking",
}


def lines():
    for name in baranov.__all__:
        yield from arguments(name, getattr(baranov, name))
    for owner, names in MEMBERS.items():
        for name in names.split():
            yield from arguments(f"{owner.__name__}.{name}", getattr(owner, name))
    for name, command in typer.main.get_command(application()).commands.items():
        flags = sorted(flag for own in command.params for flag in own.opts if flag[0] == "-")
        yield from (f"baranov {name} {flag}" for flag in flags)
    sections = {name: registry.model_named(name).settings_type for name in registry._MODULES}
    sections |= {"advice": AdviceSettings, "diagnostics": DiagnosticSettings, "tune": TuneSettings}
    for name, kind in sections.items():
        yield from settings(f"[{name}] ", kind)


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
