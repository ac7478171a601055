"""The ``baranov`` command: finds the subcommand, runs it, and turns errors into exit statuses."""

import shlex
import signal
import subprocess
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from importlib import import_module
from itertools import pairwise
from threading import current_thread, main_thread

from baranov import __version__, registry
from baranov import messages as msg
from baranov.cli.console import forgive_encodings, say
from baranov.cli.parser import Call, Exit, Subcommand, language_in, parsed
from baranov.errors import InputError, refusal
from baranov.language import Translator
from baranov.parallel.machine import spare_the_collector
from baranov.parallel.tasks import interrupted

_STEPS = {
    "app": "Work on a page in the browser, without commands",
    "assess": "Go from data to a recommended TAC and a report",
    "update": "Add a year to an assessment, and say why the advice moved",
    "check": "Read data; list what is missing or looks wrong",
    "example": "Write an example to run, or to edit into your own data",
    "tune": "Search SAM's configuration: its variances, or the whole model",
    "forecast": "Forecast a result",
    "advice": "Recommend a TAC, with reference points and catch scenarios",
    "backtest": "Test an assessment against its own past, and correct its risk",
    "sensitivity": "Refit with other M, ages, years, surveys and catches",
    "export": "Write a result for ICES, or for another program",
    "verify": "Run a result again from its folder, and compare",
    "compare": "Set fits side by side",
    "mse": "Test control rules in a closed loop",
}
"""The commands that are not a model's. Each is made by its function in `cli.steps`."""
_MODULES = {"app": "app", "mse": "mse", **dict.fromkeys(("update", "export", "verify"), "yearly")}
"""The commands whose functions are in other modules of `cli`."""
_MANY_REFITS = ("assess", "tune", "update")


def commands() -> dict[str, str]:
    """Every command, with its title."""
    return _STEPS | {
        name: entry.title for name, entry in registry.MODELS.items() if name not in _STEPS
    }


def subcommand(name: str) -> Subcommand:
    """Only now is anything heavy imported."""
    if name not in commands():
        raise refusal("no-such-command", name=name, known=", ".join(commands()))
    if name in _STEPS:
        module = import_module(f"baranov.cli.{_MODULES.get(name, 'steps')}")
        make: Callable[[], Subcommand] = getattr(module, name)
        return make()
    from baranov.cli.models import command_of

    return command_of(registry.model_named(name))


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status. What a user can mend gets no traceback."""
    forgive_encodings()
    if arguments is None:
        spare_the_collector()
    words = sys.argv[1:] if arguments is None else [str(word) for word in arguments]
    t = Translator()
    try:
        with _noting_interrupts(), _early_helper(words) if arguments is None else nullcontext():
            language, others = language_in(words)
            return _run(others, words, t := Translator(language))
    except SystemExit as stop:
        return int(stop.code or Exit.DONE)
    except KeyboardInterrupt:
        say(t("Interrupted."), error=True)
        return Exit.INTERRUPTED
    except InputError as error:
        cause = error.message
    except OSError as error:
        cause = msg.term(str(error.strerror or error))
        cause = msg.placed(str(error.filename), cause) if error.filename else cause
    except MemoryError:
        cause = msg.note("out-of-memory")
    say(f"{t('Error')}: {t.message(cause)}", error=True)
    return Exit.BAD_INPUT


def _run(words: list[str], typed: list[str], t: Translator) -> int:
    if not words or words[0] in ("-h", "--help"):
        _list_commands(t)
        return Exit.DONE if words else Exit.BAD_INPUT
    if words[0] == "--version":
        say(f"baranov {__version__}")
        return Exit.DONE
    command = subcommand(words[0])
    options = parsed(words[0], t(commands()[words[0]]), command, words[1:], t)
    quoted = subprocess.list2cmdline if sys.platform == "win32" else shlex.join
    return command.run(Call(options, quoted(["baranov", *typed]), t))


def _list_commands(t: Translator) -> None:
    say(t("Usage: baranov COMMAND [OPTIONS], or baranov --version"))
    say(f"\n{t('Fish stock assessment and catch advice.')}\n")
    for name, title in commands().items():
        say(f"  {name:<12}{t(title)}")
    say(f"\n{t('Example')}:\n  baranov example cod my-stock")
    say("  baranov assess my-stock --out my-result\n")
    say(t("Each command has its own --help. --lang ru gives everything in Russian."))
    say(t("Exit status: 0 done; 2 bad input; 3 not converged; 4 not verified; 130 interrupted."))


def _early_helper(words: Sequence[str]) -> AbstractContextManager[None]:
    """The options are not parsed yet, since that takes the imports which this is to overlap."""
    options = "=".join(words).split("=")
    is_alone = any(word == "--jobs" and after == "1" for word, after in pairwise(options))
    is_brief = len(words) < 2 or not {"-h", "--help"}.isdisjoint(words)
    if is_alone or is_brief:
        return nullcontext()
    entry = registry.MODELS.get(words[0], next(iter(registry.MODELS.values())))
    if words[0] not in _MANY_REFITS and not entry.shares_fit:
        return nullcontext()
    from baranov.parallel.pool import helper_started

    later = ["baranov.api.assess", "baranov.report.primed"]
    return helper_started([entry.module, *(later if words[0] in _MANY_REFITS else ())])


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
