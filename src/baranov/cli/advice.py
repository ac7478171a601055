"""``baranov advice``"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from runpy import run_path
from traceback import extract_tb
from typing import Annotated, Any

import typer

from baranov.cli.common import Config, Lang, Out, Seed, given, run
from baranov.cli.forecast import Recruitment, Simulations, Stored
from baranov.cli.values import number
from baranov.errors import InputError
from baranov.report.language import Language


def command(
    result: Stored,
    rule: Annotated[
        str | None, typer.Option(metavar="NAME", help="ices, production, babayan or cod.")
    ] = None,
    rule_file: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Run this Python file, and apply its function `rule`."),
    ] = None,
    previous_tac: Annotated[
        float | None,
        typer.Option(parser=number, metavar="TONNES", help="The TAC of the year before."),
    ] = None,
    tac_year: Annotated[
        int | None,
        typer.Option(metavar="YEAR", help="Two years after the last catch, by default."),
    ] = None,
    simulations: Simulations = None,
    recruitment: Recruitment = None,
    out: Out = Path("advice-result"),
    config: Config = None,
    seed: Seed = None,
    lang: Lang = Language.ENGLISH,
) -> None:
    """Recommend a TAC, with reference points and catch scenarios.

    \b
    Example:
      baranov advice sam-result
      baranov advice sam-result --rule babayan --previous-tac 500000
    """
    from baranov.api.advice import advise

    if rule and rule_file:
        raise InputError("give either --rule or --rule-file")
    changes = given(rule=_rule_in(rule_file) if rule_file else rule, previous_tac=previous_tac)
    changes |= given(tac_year=tac_year, simulations=simulations, recruitment=recruitment, seed=seed)
    run(lambda: advise(result, config, **changes), out, lang)


def _rule_in(file: Path) -> Callable[[Any], float]:
    """Only the command line can name code to run; a settings file or a result folder cannot."""
    if not file.is_file():
        raise InputError("there is no such file", file)
    with _faults_of(file):
        own = run_path(str(file)).get("rule")
    if not callable(own):
        raise InputError("the file defines no function named 'rule'", file)

    def rule(outlook: Any) -> Any:
        with _faults_of(file):
            return own(outlook)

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
