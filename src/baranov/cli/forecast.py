"""``baranov forecast``"""

from pathlib import Path
from typing import Annotated, Any

import typer

from baranov.cli.common import Config, Lang, Out, Seed, given, run
from baranov.cli.values import by_year
from baranov.report.language import Language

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

    Lists start in the last model year; for a cohorts result, in the year after its data. Each year
    has one target, and is left empty in the other lists. Leave a year that already has its catch
    empty in all. With no target, F stays as it is for four years.

    \b
    Example:
      baranov forecast sam-result --f-multiplier 1,1,1,1
      baranov forecast sam-result --catch ,500000 --f ,,0.4,0.4
    """
    from baranov.api.forecast import forecast

    changes = given(
        f_multiplier=by_year(f_multiplier, "--f-multiplier", doubt_from=2),
        f=by_year(f, "--f", doubt_from=1),
        catch=by_year(catch, "--catch"),
        landings=by_year(landings, "--landings"),
        next_ssb=by_year(next_ssb, "--next-ssb"),
        simulations=simulations,
        recruitment=recruitment,
        seed=seed,
    )
    run(lambda: forecast(result, config, **changes), out, lang, ["forecast", "catch_forecast"])
