"""``baranov forecast``"""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from baranov.cli.common import Config, Lang, Out, Seed, given, run, say_table
from baranov.report.language import Language, Translator

if TYPE_CHECKING:
    from baranov.data.result import Result

Stored = Annotated[Path, typer.Argument(metavar="RESULT", help="The folder of a fitted model.")]
Simulations = Annotated[
    int | None,
    typer.Option(min=0, metavar="N", help="Draws; 5001 by default, and 0 for no randomness."),
]
Recruitment = Annotated[
    str | None,
    typer.Option(
        metavar="HOW", help="resample (the default), ricker, beverton-holt or hockey-stick."
    ),
]


def _by_year(what: str) -> Any:
    return typer.Option(metavar="LIST", help=f"{what}, by year.")


def command(
    result: Stored,
    f_multiplier: Annotated[str | None, _by_year("A factor on the F of the year before")] = None,
    f: Annotated[str | None, _by_year("Mean F")] = None,
    catch: Annotated[str | None, _by_year("Catch in tonnes")] = None,
    landings: Annotated[str | None, _by_year("Landings in tonnes")] = None,
    next_ssb: Annotated[str | None, _by_year("SSB to leave for the year after")] = None,
    simulations: Simulations = None,
    recruitment: Recruitment = None,
    out: Out = Path("forecast-result"),
    config: Config = None,
    seed: Seed = None,
    lang: Lang = Language.ENGLISH,
) -> None:
    """Forecast an age-structured result.

    Lists start in the last model year. Each year has one target, and is left empty in the other
    lists. With no target, F stays as it is for four years.

    \b
    Example:
      baranov forecast sam-result --f-multiplier 1,1,1,1
      baranov forecast sam-result --catch 725000 --f ,0.4,0.4
    """
    from baranov.api.forecast import forecast

    changes = given(
        f_multiplier=f_multiplier, f=f, catch=catch, landings=landings, next_ssb=next_ssb
    )
    changes |= given(simulations=simulations, recruitment=recruitment, seed=seed)
    run(lambda: forecast(result, config, **changes), out, lang, lambda done: _show(done, lang))


def _show(result: Result, lang: Language) -> None:
    if "forecast" not in result.tables:
        return
    t = Translator(lang)
    header = [t("Year"), "F", t("Recruitment (thousands)"), t("SSB (t)"), t("Catch (t)")]
    rows = result.tables["forecast"][["year", "fbar", "recruitment", "ssb", "catch"]].to_numpy()
    say_table(header, ([f"{year:.0f}", *map(t.number, rest)] for year, *rest in rows))
