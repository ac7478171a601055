"""The ``baranov`` command. A subcommand is the function ``command`` in the module of its name."""

import codecs
import io
import shlex
import signal
import subprocess
import sys
import unicodedata
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib import import_module
from threading import current_thread, main_thread
from typing import Annotated

import typer

from baranov import __version__
from baranov.cli.common import TYPED, Exit, say
from baranov.errors import InputError
from baranov.numerics.tasks import interrupted

COMMANDS = (
    *("assess", "check", "example", "sam", "tune", "xsa", "tisvpa"),
    *("production", "cohorts", "tac", "forecast", "advice", "compare"),
)
_PLAIN = {"−": "-", "–": "-", "—": "-", "×": "x", "≤": "<=", "≥": ">=", "±": "+/-", "ρ": "rho"}
_PLAIN |= {"φ": "phi", "σ": "sigma", "«": '"', "»": '"', "’": "'"}


def _version(asked: bool) -> None:
    if asked:
        say(f"baranov {__version__}")
        raise typer.Exit


def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Fish stock assessment and catch advice.

    \b
    Example:
      baranov example cod my-stock
      baranov assess my-stock --out my-result

    Exit status: 0 done; 2 bad input; 3 not converged, with results written and marked;
    130 interrupted.
    """


def application() -> typer.Typer:
    app = typer.Typer(
        add_completion=False,
        no_args_is_help=True,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    )
    app.callback()(_options)
    for name in COMMANDS:
        app.command(name)(import_module(f"baranov.cli.{name}").command)
    return app


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status. What a user can mend gets no traceback."""
    _forgive_encodings()
    words = sys.argv[1:] if arguments is None else [str(word) for word in arguments]
    quoted = subprocess.list2cmdline if sys.platform == "win32" else shlex.join
    TYPED.set(quoted(["baranov", *words]))
    try:
        with _noting_interrupts():
            application()(args=None if arguments is None else words, prog_name="baranov")
    except SystemExit as stop:
        if stop.code != Exit.INTERRUPTED:
            return int(stop.code or Exit.DONE)
    except KeyboardInterrupt:
        pass
    except InputError as error:
        return _refuse(str(error))
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        return _refuse(f"{place}{error.strerror or error}")
    except MemoryError:
        return _refuse("there is not enough memory; ask for fewer draws, particles or jobs")
    say("Interrupted.", error=True)
    return Exit.INTERRUPTED


@contextmanager
def _noting_interrupts() -> Iterator[None]:
    def note(number: int, frame: object) -> None:
        interrupted.set()
        raise KeyboardInterrupt

    usual = signal.default_int_handler
    is_ours = current_thread() is main_thread() and signal.getsignal(signal.SIGINT) is usual
    if is_ours:
        signal.signal(signal.SIGINT, note)
    try:
        yield
    finally:
        interrupted.clear()
        if is_ours:
            signal.signal(signal.SIGINT, usual)


def _refuse(cause: str) -> int:
    say(f"Error: {cause}", error=True)
    return Exit.BAD_INPUT


def _forgive_encodings() -> None:
    """Let a console in a legacy code page show a near match for a character that it lacks."""
    codecs.register_error("baranov", _nearest)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="baranov")


def _nearest(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    character = error.object[error.start]
    bare = unicodedata.normalize("NFKD", character).encode("ascii", "ignore").decode()
    return _PLAIN.get(character, bare or "?"), error.start + 1
