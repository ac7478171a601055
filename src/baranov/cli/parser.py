"""From a command's declared flags to its options, with help and errors in the user's language."""

from __future__ import annotations

import argparse
import textwrap
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from enum import IntEnum
from typing import TYPE_CHECKING, Any, NoReturn

from baranov.cli.values import value_of
from baranov.errors import InputError
from baranov.language import Translator

if TYPE_CHECKING:
    from baranov.models.abilities import Command, Flag


class Exit(IntEnum):
    DONE = 0
    BAD_INPUT = 2
    NOT_CONVERGED = 3
    DIFFERS = 4
    INTERRUPTED = 130


@dataclass(frozen=True)
class Call:
    """``options`` has only those given, so that the others leave a settings file in force."""

    options: dict[str, Any]
    typed: str
    t: Translator


@dataclass(frozen=True)
class Subcommand:
    declared: Command
    run: Callable[[Call], int]


def language_in(words: Sequence[str]) -> tuple[str, list[str]]:
    """``--lang`` may stand anywhere, and is needed before the rest can be parsed or refused."""
    parser = _Parser(add_help=False, allow_abbrev=False)
    parser.add_argument("--lang", default="en")
    found, others = parser.parse_known_args(words)
    return found.lang.lower(), others


def parsed(
    name: str, title: str, command: Subcommand, words: Sequence[str], t: Translator
) -> dict[str, Any]:
    declared = command.declared
    paragraphs = [f"{title}.", *map(t, filter(None, declared.description.split("\n\n")))]
    with _argparse_speaking(t):
        parser = _Parser(
            prog=f"baranov {name}",
            description="\n\n".join(textwrap.fill(paragraph, 78) for paragraph in paragraphs),
            epilog="\n  baranov ".join([f"{t('Example')}:", *declared.examples]),
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,
        )
        for flag in declared.flags:
            _add(parser, flag, t)
        parser.add_argument("--lang", metavar="en|ru", help=t("The language of the output."))
        texts = vars(parser.parse_intermixed_args(_attached(words, declared.flags)))
    given = (flag for flag in declared.flags if texts[flag.name] is not None)
    return {flag.name: value_of(texts[flag.name], flag.kind, option_of(flag)) for flag in given}


def option_of(flag: Flag) -> str:
    return flag.metavar if flag.count else f"--{flag.name.replace('_', '-')}"


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(message)


def _add(parser: _Parser, flag: Flag, t: Translator) -> None:
    text = t(flag.help).replace("%", "%%")
    if flag.count:
        count = None if flag.count == 1 else flag.count
        parser.add_argument(flag.name, metavar=flag.metavar, nargs=count, help=text)
    elif flag.kind is bool:
        parser.add_argument(option_of(flag), action="store_true", default=None, help=text)
    else:
        parser.add_argument(option_of(flag), metavar=flag.metavar, help=text)


def _attached(words: Sequence[str], flags: Sequence[Flag]) -> list[str]:
    """With each option joined to its value, which may then start with a dash, as in ``-,0.4``."""
    valued, joined = {option_of(f) for f in flags if not f.count and f.kind is not bool}, [""]
    for word in words:
        joined[-1:] = [f"{joined[-1]}={word}"] if joined[-1] in valued else [joined[-1], word]
    return joined[1:]


@contextmanager
def _argparse_speaking(t: Translator) -> Iterator[None]:
    """Its own headings and errors go through the gettext function that its module holds."""
    usual = vars(argparse)["_"]
    vars(argparse)["_"] = t.label
    try:
        yield
    finally:
        vars(argparse)["_"] = usual
