"""A message names the remedy of the place where it is shown.

The catalogues are written for a terminal: ``--flag``, ``[section] key``, ``some_setting``. For
another place, this module rewrites those in a template, and so never in a user's own names. Where
the whole sentence must differ, the catalogue has the entry ``CODE.page``.
"""

import re
from collections.abc import Callable, Mapping
from enum import StrEnum
from functools import cache

from baranov.messages.catalogue import english, entries


class Place(StrEnum):
    TERMINAL = "terminal"
    PYTHON = "python"
    PAGE = "page"
    """The local page and the Word report: a setting goes by the label of its box."""


Box = Callable[[str], str | None]
"""From a setting's name to its quoted label; None if it has no box."""

_VALUES = "rb|rfb|chr|cm|mm|lower|midpoint|all"
_FLAG = rf"(?<![\w-])--(?P<flag>[a-z][a-z0-9-]*)(?: (?P<value>{_VALUES})\b)?"
_STATED = r"\[inputs\] (?P<key>[a-z_]+\b|{key})"
_NAMED = (
    r"(?<![\w{.\[])(?P<quote>['«])?"
    r"(?P<name>(?(quote)[a-z][\w.]*|[a-z]+(?:\.[a-z]+)?(?:_[a-z0-9]+)+))(?(quote)['»])(?![\w}])"
)
_SECTION = (
    r",? (?:under|of|in the section|в разделе|раздела) \[[a-z.]+\](?! (?:closed|units|roles))"
)
_OF_DATA = ("f", "catch", "index", "cv", "timing", "biomass", "landings", "rule")
"""In quotes these are headings of the user's tables, though there are settings of these names."""
_REMEDY = re.compile(f"(?P<field>{{[^{{}}]*}})|{_FLAG}|{_STATED}|{_NAMED}|{_SECTION}")
_KEYWORDS = {"config": "settings", "jobs": "workers"}
_FUNCTIONS = {"advice": "advise"}
_COMMAND = re.compile(r"\bbaranov (advice|assess|empirical|sam|update|backtest|sensitivity)\b")


@cache
def for_python(template: str) -> str:
    """With keywords for flags, and functions for commands."""

    def keyword(found: re.Match[str]) -> str:
        name = _KEYWORDS.get(found["flag"], found["flag"]).replace("-", "_")
        return f'{name}="{found["value"]}"' if found["value"] else f"{name}="

    def function(found: re.Match[str]) -> str:
        return f"baranov.{_FUNCTIONS.get(found[1], found[1])}"

    return _COMMAND.sub(function, re.sub(_FLAG, keyword, template))


def for_page(template: str, box: Box) -> str:
    """With labels for flags and settings, and without the sections of a settings file."""

    def label(found: re.Match[str]) -> str:
        name = found["flag"] or found["key"] or found["name"]
        if name is None:
            return found["field"] or ""
        if name == "{key}":
            return name
        if found["name"] in _OF_DATA:
            return found[0]
        name = f"inputs.{name}" if found["key"] else name.replace("-", "_")
        if (text := box(name)) is None:
            return found[0]
        text = text.replace("{", "{{").replace("}", "}}")
        return f"{text} = {found['value']}" if found["value"] else text

    return _REMEDY.sub(label, template)


def is_flags(argument: object) -> bool:
    """Whether an argument is itself a remedy, such as ``--linf, --l50``."""
    return type(argument) is str and bool(re.fullmatch(r"(--[a-z0-9-]+(, |$))+", argument))


@cache
def setting_fields(code: str) -> frozenset[str]:
    """The arguments of a message that are names of settings."""
    found = re.findall(r"(?<=setting )'?{(\w+)}|{(setting)}", english(code))
    is_about_one = code.startswith(("ask-", "setting-")) and english(code).startswith("{name}")
    return frozenset([*(one or other for one, other in found), *["name"] * is_about_one])


def box_of(name: str, section: str) -> str | None:
    """The code of a setting's wording: that in this section, or else the most general."""
    found = [code for code in _wordings() if code.endswith(f".{name}")]
    nearest = [code for code in found if code.startswith(f"setting.{section}.")] or found
    return min(nearest, key=lambda code: code.count("."), default=None)


@cache
def _wordings() -> Mapping[str, None]:
    return dict.fromkeys(entry.code for entry in entries() if entry.code.startswith("setting."))
