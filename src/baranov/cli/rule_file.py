"""A control rule in the user's own Python file."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from runpy import run_path
from traceback import extract_tb
from typing import Any

from baranov.errors import InputError, refusal


def rule_in(file: Path) -> Callable[[Any], float]:
    """Only the command line can name code to run; a settings file or a result folder cannot."""
    if not file.is_file():
        raise refusal("no-such-file", file)
    with _faults_of(file):
        function = run_path(str(file)).get("rule")
    if not callable(function):
        raise refusal("no-rule-function", file)

    def rule(outlook: Any) -> Any:
        with _faults_of(file):
            return function(outlook)

    return rule


@contextmanager
def _faults_of(file: Path) -> Iterator[None]:
    """An error in the user's code is bad input, at its last line in their file."""
    try:
        yield
    except SyntaxError as error:
        raise InputError(error.msg, file, error.lineno) from None
    except Exception as error:
        lines = [f.lineno for f in extract_tb(error.__traceback__) if f.filename == str(file)]
        cause = f"{type(error).__name__}: {error}"
        raise InputError(cause, file, lines[-1] if lines else None) from None
